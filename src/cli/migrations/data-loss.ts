import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { CommandError } from "../command-error.ts";
import { recordOf, select, type Target } from "./apply.ts";
import { type Folder, readMigrations } from "./folder.ts";
import { type Drop, type Loss, Rehearsal, type Rows } from "./rehearsal.ts";
import { quoted, statementsOf } from "./statements.ts";

/*
 * To change a column, drizzle-kit and its like copy the table, drop it and rename the copy, with foreign keys turned
 * off. D1 keeps them on, so the drop deletes or blanks the rows that refer to the table.
 */

/** It is a line of the migration and not a flag, so that it covers that file alone, on every database and in CI. */
const CONSENT = "-- qentrah-edge: allow data loss";
const HAS_CONSENT = /^\s*-- *qentrah-edge: *allow data loss\b/im;

const EFFECTS: Record<string, string> = {
  CASCADE: "deletes the rows of",
  "SET NULL": "sets to NULL the references in",
  "SET DEFAULT": "resets to their default the references in",
};

export interface Migration {
  file: string;
  sql: string;
}

/** Gives the values of a query that has one column. */
type Select = (sql: string) => Promise<string[]>;

function effectsOf(drop: Drop, losses: Loss[]): string {
  const byAction = Map.groupBy(losses, ({ action }) => action);
  const effects = [...byAction].map(
    ([action, group]) => `${EFFECTS[action]} ${[...new Set(group.map(({ table }) => table))].join(", ")}`,
  );
  return `Line ${drop.line} drops the table ${drop.table}, which ${effects.join(", and ")}.`;
}

/** All dependents are emptied and put back, since emptying one would in turn reach those that refer to it. */
function cureFor({ table, line, rebuiltAt, dependents }: Drop): string {
  if (rebuiltAt === undefined) {
    return `To keep them, drop ${table} only after the statements that rebuild those tables without their references to it.`;
  }
  const steps = dependents.map(({ name, columns, isReplacement }) => {
    const [copy, list] = [quoted(`__keep_${name}`), columns.map(quoted).join(", ")];
    return {
      save: `CREATE TABLE ${copy} AS SELECT ${list} FROM ${quoted(name)};`,
      empty: `DELETE FROM ${quoted(name)};`,
      restore: `INSERT INTO ${quoted(isReplacement ? table : name)} (${list}) SELECT * FROM ${copy}; DROP TABLE ${copy};`,
    };
  });
  const each = (step: keyof (typeof steps)[number]): string[] => steps.map((sql) => `    ${sql[step]}`);
  return [
    `To keep them, put this after the statement on line ${rebuiltAt}:`,
    ...each("restore"),
    `and this before the statement on line ${line}:`,
    "    PRAGMA defer_foreign_keys = ON;",
    ...each("save"),
    ...each("empty"),
  ].join("\n");
}

/** Those of the real database's tables that are not empty. */
async function withRows(tables: string[], select: Select): Promise<string[]> {
  if (tables.length === 0) return [];
  const rows = tables.map((table, index) => `(${index}, EXISTS (SELECT 1 FROM ${quoted(table)}))`);
  const found = await select(`SELECT column1 FROM (VALUES ${rows.join(", ")}) WHERE column2`);
  return tables.filter((_, index) => found.includes(String(index)));
}

/** Why the pending migrations must not run on the database that `select` reads, and what they would do to a fuller one. */
export async function judgeMigrations(
  pending: Migration[],
  select: Select,
): Promise<{ refusal: string | undefined; warnings: string[] }> {
  const rehearsal = new Rehearsal(await select("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL"));
  const played = pending
    .map(({ file, sql }) => ({ file, sql, losses: rehearsal.play(sql) }))
    .filter(({ sql, losses }) => losses.length > 0 && !HAS_CONSENT.test(sql));
  const sources = played.flatMap(({ losses }) =>
    losses.flatMap(({ rows, drop }) => [...rows.sources, ...drop.rows.sources]),
  );
  const filled = await withRows([...new Set(sources)], select);
  const exist = ({ isSeeded, sources }: Rows): boolean => isSeeded || sources.some((table) => filled.includes(table));

  const warnings: string[] = [];
  for (const { file, losses } of played) {
    // A mended drop moves the lines below it, so the last is named first.
    const drops = [...Map.groupBy(losses, ({ drop }) => drop)].sort(([one], [other]) => other.line - one.line);
    const advice = drops.map(([drop, group]) => `${effectsOf(drop, group)}\n${cureFor(drop)}`).join("\n\n");
    const insisting = `If the loss is meant, add this line to the file instead:\n    ${CONSENT}`;
    const cause = "since D1 ignores PRAGMA foreign_keys=OFF";
    if (losses.some(({ rows, drop }) => exist(rows) && exist(drop.rows))) {
      return { refusal: `${file} would lose data, ${cause}.\n\n${advice}\n\n${insisting}`, warnings };
    }
    warnings.push(
      `Warning: ${file} finds no rows to lose here. On a database that has some it would, ${cause}, and deploy stops there.\n${advice}`,
    );
  }
  return { refusal: undefined, warnings };
}

async function appliedTo(target: Target): Promise<string[]> {
  try {
    return await select(target, `SELECT name FROM ${recordOf(target)}`);
  } catch (thrown) {
    if (thrown instanceof CommandError && thrown.message.includes("no such table")) return [];
    throw thrown;
  }
}

/** Throws if a pending migration would lose rows. Asking wrangler takes seconds, so it is asked only about a drop. */
export async function refuseDataLoss(
  target: Target,
  folder: Folder,
  outcome = "No migration was applied.",
): Promise<void> {
  const dropsTable = ({ sql }: Migration): boolean =>
    statementsOf(sql).some(({ words }) => words[0] === "drop" && words[1] === "table");
  const all = Object.keys(readMigrations(folder)).map((path) => {
    const file = relative(".", join(folder.directory, path));
    return { path, file, sql: readFileSync(file, "utf8") };
  });
  if (!all.some(dropsTable)) return;
  const applied = await appliedTo(target);
  const pending = all.filter(({ path }) => !applied.includes(path));
  if (!pending.some(dropsTable)) return;
  const { refusal, warnings } = await judgeMigrations(pending, (sql) => select(target, sql));
  if (refusal) throw new CommandError(`${outcome} ${refusal}`);
  for (const warning of warnings) console.error(warning);
}
