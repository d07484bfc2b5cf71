import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { describe, expect, it } from "vitest";
import { projectFiles } from "../../src/cli/init/files.ts";
import { judgeMigrations } from "../../src/cli/migrations/data-loss.ts";
import { readMigrations } from "../../src/cli/migrations/folder.ts";
import { freePort } from "../support/deployment.ts";
import { command, commandHere, folder, inDatabase, ROOT } from "./command.ts";

const TEAMS = "CREATE TABLE teams (id PRIMARY KEY); INSERT INTO teams VALUES ('t'), ('spare');";
const notes = (action = "CASCADE") =>
  `CREATE TABLE notes (id PRIMARY KEY, team DEFAULT NULL REFERENCES teams ON DELETE ${action});
  INSERT INTO notes VALUES ('n', 't');`;
const LIVE = TEAMS + notes();
const LIKES = "CREATE TABLE likes (note REFERENCES notes ON DELETE CASCADE); INSERT INTO likes VALUES ('n');";

function rebuild(table = "teams", columns = "id PRIMARY KEY", drop = `DROP TABLE ${table}`) {
  return `PRAGMA foreign_keys=OFF;
CREATE TABLE __new_${table} (${columns});
INSERT INTO __new_${table} SELECT * FROM ${table};
${drop};
ALTER TABLE __new_${table} RENAME TO ${table};
PRAGMA foreign_keys=ON;`;
}
const dropping = (drop) => rebuild("teams", undefined, drop);
const UNLINK_NOTES = rebuild("notes", "id PRIMARY KEY, team");

/** SQLite as D1 runs it: foreign keys are on, and a migration is one transaction, in which the pragma does nothing. */
function databaseWith(sql) {
  const database = new DatabaseSync(":memory:");
  database.exec(sql);
  const select = async (query) => database.prepare(query).all().flatMap(Object.values).map(String);
  return {
    judge: (...pending) =>
      judgeMigrations(
        pending.map((sql, index) => ({ file: `${index}.sql`, sql })),
        select,
      ),
    apply: (migration) => database.exec(`BEGIN;${migration}\n;COMMIT`),
    rowsOf: (tables) => tables.map((table) => database.prepare(`SELECT * FROM ${table}`).all()),
  };
}

/** Does as the refusal says. */
function mended(sql, refusal) {
  const lines = sql.split("\n");
  for (const [, side, line, added] of refusal.matchAll(/(after|before) the statement on line (\d+):((?:\n {4}.+)+)/g)) {
    lines.splice(side === "after" ? line : line - 1, 0, added);
  }
  return lines.join("\n");
}

describe("a migration that drops a table which others refer to", () => {
  it.each([
    ["a cascade", LIVE, rebuild(), "Line 4 drops the table teams, which deletes the rows of notes."],
    ["set null", TEAMS + notes("SET NULL"), rebuild(), "sets to NULL the references in notes"],
    ["set default", TEAMS + notes("SET DEFAULT"), rebuild(), "to their default the references in notes"],
    ["a grandchild", LIVE + LIKES, rebuild(), "deletes the rows of notes, likes"],
    ["a grandchild that restricts", LIVE + LIKES.replace("CASCADE", "RESTRICT"), rebuild(), "rows of notes."],
    ["backticks", LIVE, dropping("DROP TABLE `teams`"), "notes"],
    ["brackets and a schema", LIVE, dropping("drop table if exists main.[TEAMS]"), "notes"],
    ["comments", LIVE, dropping("/* it's; */ DROP/**/TABLE /* -- */ 'teams'"), "notes"],
    [
      "a text that looks like a comment",
      LIVE,
      dropping(`UPDATE teams SET id = '--;' WHERE 0; DROP TABLE "teams"`),
      "notes",
    ],
    [
      "a rebuild by hand",
      LIVE,
      "CREATE TABLE t AS SELECT * FROM teams;\nDROP TABLE teams;\nCREATE TABLE teams (id PRIMARY KEY);\nINSERT INTO teams SELECT * FROM t;",
      "notes",
    ],
    ["a generated column", `${LIVE} ALTER TABLE notes ADD loud AS (upper(id));`, rebuild(), "notes"],
    [
      "a child that is rebuilt too",
      LIVE + LIKES,
      `${rebuild()}\n${rebuild("notes", "id PRIMARY KEY, team REFERENCES teams ON DELETE CASCADE")}`,
      "drops the table notes, which deletes the rows of likes",
    ],
    [
      "a table that refers to itself",
      `${TEAMS} ALTER TABLE teams ADD parent REFERENCES teams ON DELETE CASCADE; UPDATE teams SET parent = 't';`,
      rebuild("teams", "id PRIMARY KEY, parent REFERENCES teams ON DELETE CASCADE"),
      "deletes the rows of teams",
    ],
  ])("is refused with %s, and loses nothing once it is mended as told", async (_, live, sql, text) => {
    const tables = ["teams", "notes", "likes"].filter((table) => live.includes(`TABLE ${table}`));
    const database = databaseWith(live);
    const before = database.rowsOf(tables);
    const { refusal } = await database.judge(sql);
    expect(refusal).toContain(text);
    expect(await database.judge(mended(sql, refusal))).toEqual({ refusal: undefined, warnings: [] });
    database.apply(mended(sql, refusal));
    expect(database.rowsOf(tables)).toEqual(before);
  });

  it.each([
    ["both are made and filled by an earlier one", "", [LIVE, rebuild()]],
    [
      "an earlier one makes the parent from live rows",
      "CREATE TABLE notes (name); INSERT INTO notes VALUES ('t');",
      [
        `CREATE TABLE teams (id PRIMARY KEY); INSERT INTO teams SELECT name FROM notes;
        ALTER TABLE notes ADD team REFERENCES teams ON DELETE CASCADE; UPDATE notes SET team = name`,
        rebuild(),
      ],
    ],
    ["an earlier one renames the parent", LIVE, ["ALTER TABLE teams RENAME TO crews", rebuild("crews")]],
    ["the parent goes before the reference does", LIVE, [`DROP TABLE teams; ${UNLINK_NOTES}`]],
    ["only the child was emptied first", LIVE + LIKES, [`DELETE FROM notes; ${rebuild()}`]],
    ["another migration has the consent", LIVE, ["-- qentrah-edge: allow data loss", rebuild()]],
  ])("is refused when %s", async (_, live, pending) => {
    const { refusal } = await databaseWith(live).judge(...pending);
    expect(refusal).toContain(`${pending.length - 1}.sql would lose data`);
  });

  it.each([
    ["nothing refers to it", LIVE, UNLINK_NOTES],
    ["the reference has no action", TEAMS + notes("NO ACTION"), `PRAGMA defer_foreign_keys = ON; ${rebuild()}`],
    ["the child goes first", LIVE, "DROP TABLE notes; DROP TABLE teams"],
    ["the child goes too", LIVE, "DROP TABLE teams; DROP TABLE notes"],
    ["the reference goes first", LIVE, `${UNLINK_NOTES} DROP TABLE teams`],
    [
      "the drop is a comment or a text",
      LIVE,
      "-- DROP TABLE teams;\n/* ; DROP TABLE teams; */ SELECT '; DROP TABLE teams;'",
    ],
    [
      "a trigger would empty the child",
      LIVE,
      "CREATE TRIGGER t AFTER INSERT ON teams BEGIN SELECT CASE 1 WHEN 1 THEN 1 END; DELETE FROM notes; END; DROP TABLE notes",
    ],
    [
      "the rows are put back",
      LIVE,
      `CREATE TABLE k AS SELECT * FROM notes; ${rebuild()} INSERT INTO notes SELECT * FROM k`,
    ],
    ["its author insists", LIVE, `${rebuild()}\r\n-- qentrah-edge: allow data loss\r\n`],
  ])("passes when %s", async (_, live, sql) => {
    expect(await databaseWith(live).judge(sql)).toEqual({ refusal: undefined, warnings: [] });
  });

  it.each([
    ["a new database", "", [LIVE.replace(/INSERT.*?;/g, ""), rebuild()]],
    ["an empty child", `${LIVE} DELETE FROM notes`, [rebuild()]],
  ])("passes on %s, with a warning for the next one", async (_, live, pending) => {
    const warnings = [expect.stringContaining("deletes the rows of notes")];
    expect(await databaseWith(live).judge(...pending)).toEqual({ refusal: undefined, warnings });
  });

  it("is judged in wrangler's order", () => {
    const order = ["0002_b.sql", "2_a.sql", "10_a.sql", "a.sql"];
    const directory = folder(Object.fromEntries(order.map((name) => [name, ""])));
    expect(Object.keys(readMigrations({ directory }))).toEqual(order);
  });
});

it("migrate stops before drizzle-kit's rebuild, and its advice keeps the rows on local D1", {
  timeout: 240_000,
}, async () => {
  const schema = (paid) => `import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
    export const teams = sqliteTable("teams", { id: text().primaryKey(), paid: ${paid} });
    const child = (name, onDelete) => sqliteTable(name, { team: text().references(() => teams.id, { onDelete }) });
    export const [notes, tags, bills] = [child("notes", "cascade"), child("tags", "set null"), child("bills", "restrict")];`;
  const cwd = folder({ "wrangler.toml": projectFiles("portal")["wrangler.toml"] });
  symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"), "junction");
  function generate(name, paid) {
    writeFileSync(join(cwd, "schema.ts"), schema(paid));
    const args = `generate --dialect sqlite --schema schema.ts --out migrations --name ${name}`.split(" ");
    execFileSync(process.execPath, ["node_modules/drizzle-kit/bin.cjs", ...args], { cwd });
  }
  const children = ["notes", "tags", "bills"];
  const references = () =>
    inDatabase(cwd, (database) => children.map((table) => database.prepare(`SELECT team FROM ${table}`).get()?.team));

  generate("first", "integer()");
  const rows = ["teams (id)", ...children].map((table) => `INSERT INTO ${table} VALUES ('t');`);
  appendFileSync(join(cwd, "migrations/0000_first.sql"), rows.join("\n"));
  expect((await commandHere(["migrate"], cwd)).code).toBe(0);
  generate("second", "integer().default(0)");
  const { code, output } = await commandHere(["migrate"], cwd);
  expect(output).toMatch(/0001_second.sql would lose data.*drops the table teams.*rows of notes.*references in tags/s);
  expect([code, references()]).toEqual([1, ["t", "t", "t"]]);

  const file = join(cwd, "migrations/0001_second.sql");
  writeFileSync(file, mended(readFileSync(file, "utf8"), output));
  expect(await commandHere(["migrate"], cwd)).toEqual({ code: 0, output: "The local database is up to date.\n" });
  expect(references()).toEqual(["t", "t", "t"]);
});

it("the demo stops before it too", { timeout: 240_000 }, async () => {
  const cwd = folder({
    "wrangler.toml": projectFiles("portal")["wrangler.toml"],
    "src/index.ts": "export class Organization {}\nexport default { fetch: () => new Response() };",
    "migrations/0100_seed.sql": LIVE,
    "migrations/0101_rebuild.sql": rebuild(),
  });
  const { code, output } = await command(["demo", "--port", String(await freePort())], cwd);
  expect([code, output]).toEqual([1, expect.stringContaining("migrations/0101_rebuild.sql would lose data")]);
});
