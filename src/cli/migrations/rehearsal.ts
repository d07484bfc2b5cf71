import type { DatabaseSync } from "node:sqlite";
import { quoted, type Statement, statementsOf, unquoted } from "./statements.ts";

/** The actions of a foreign key that change the rows which refer to a dropped table. */
const HARMFUL_ACTIONS = ["CASCADE", "SET NULL", "SET DEFAULT"];
const SCHEMA_VERBS = ["create", "drop", "alter"];
/** Any other statement changes no table, and some, such as ATTACH, would write files. */
const REHEARSED = [...SCHEMA_VERBS, "insert", "replace", "update", "delete", "with"];

/** The rows of a table: those that migrations wrote, and those from the real database's tables named in `sources`. */
export interface Rows {
  isSeeded: boolean;
  sources: string[];
}

/** A `DROP TABLE` that reaches the rows of other tables. */
export interface Drop {
  table: string;
  line: number;
  rows: Rows;
  /** Every table that refers to the dropped one, directly or not, with the columns that can be written. */
  dependents: { name: string; columns: string[]; isReplacement?: boolean }[];
  /** The line of the statement after which a table of that name has its rows again, if there is one. */
  rebuiltAt?: number;
}

/** What a drop does to one table, if both have rows. */
export interface Loss {
  drop: Drop;
  table: string;
  action: string;
  rows: Rows;
}

interface Table {
  name: string;
  sources: string[];
  /** The tables whose rows were copied into this one. */
  copied: Table[];
  losses: Loss[];
}

/**
 * Plays migrations on an empty copy of a database's schema, so that SQLite itself says what refers to what after each
 * statement. The real rows are not here, so it follows where they would go from the tables that a statement names.
 */
export class Rehearsal {
  readonly #database: DatabaseSync;
  readonly #tables = new Map<string, Table>();
  #drops: Drop[] = [];

  constructor(schema: string[]) {
    // Loaded only now, since `doctor` imports this file on a Node.js that lacks the module.
    const { DatabaseSync } = process.getBuiltinModule("node:sqlite");
    const options = { enableForeignKeyConstraints: false, enableDoubleQuotedStringLiterals: true };
    this.#database = new DatabaseSync(":memory:", options);
    for (const sql of schema) this.#run(sql);
    for (const name of this.#names()) this.#add(name).sources.push(name);
  }

  /** Plays one migration, and gives the losses in the tables that it leaves behind. */
  play(migration: string): Loss[] {
    this.#drops = [];
    for (const statement of statementsOf(migration)) this.#step(statement);
    return [...this.#tables.values()].flatMap(({ name, losses }) =>
      losses.splice(0).map((loss) => ({ ...loss, table: name })),
    );
  }

  /** What fails here either fails on D1 too, which then applies nothing, or needs what only D1 has. */
  #run(sql: string): void {
    try {
      this.#database.exec(sql);
    } catch {}
  }

  #select<Row>(sql: string, ...values: string[]): Row[] {
    return this.#database.prepare(sql).all(...values) as Row[];
  }

  #names(): string[] {
    const sql = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*'";
    return this.#select<{ name: string }>(sql).map(({ name }) => name);
  }

  #add(name: string, table: Table = { name, sources: [], copied: [], losses: [] }): Table {
    this.#tables.set(name.toLowerCase(), Object.assign(table, { name }));
    return table;
  }

  #rowsOf({ name, sources }: Table): Rows {
    return { isSeeded: this.#select(`SELECT 1 FROM ${quoted(name)} LIMIT 1`).length > 0, sources };
  }

  /** This migration's drop of an earlier table of the same name. */
  #dropOf({ name }: Table): Drop | undefined {
    return this.#drops.findLast(({ table }) => table.toLowerCase() === name.toLowerCase());
  }

  #step({ sql, line, words }: Statement): void {
    const [verb = ""] = words;
    if (!REHEARSED.includes(verb)) return;
    const tableIn = (word = ""): Table | undefined => this.#tables.get(unquoted(word));
    const namedIn = (part: string[]): Table[] => [...new Set(part.flatMap((word) => tableIn(word) ?? []))];
    const dropped = verb === "drop" && words[1] === "table" ? tableIn(words.at(-1)) : undefined;
    if (dropped) this.#noteDrop(dropped, line);
    this.#run(sql);
    const changesSchema = SCHEMA_VERBS.includes(verb);
    const created = changesSchema ? this.#followSchema(line) : undefined;
    const emptied = verb === "delete" && !words.includes("where") ? tableIn(words.at(-1)) : undefined;
    if (emptied) emptied.sources = [];
    const writesAt = changesSchema ? -1 : words.findIndex((word) => word === "into" || word === "update");
    const written = created ?? (writesAt < 0 ? undefined : namedIn(words.slice(writesAt))[0]);
    if (!written || !words.includes("from")) return;
    this.#noteCopy(written, namedIn(words.slice(words.indexOf("from"))));
    const refilled = this.#dropOf(written);
    if (refilled) refilled.rebuiltAt ??= line;
  }

  /** Gives the table that the last statement created. One that it renamed keeps what is known of it. */
  #followSchema(line: number): Table | undefined {
    const names = this.#names();
    const gone = [...this.#tables.values()].filter(({ name }) => !names.includes(name));
    for (const { name } of gone) this.#tables.delete(name.toLowerCase());
    const fresh = names.filter((name) => !this.#tables.has(name.toLowerCase()));
    const formerName = gone[0]?.name;
    const [table] = fresh.map((name, index) => this.#add(name, gone[index]));
    if (formerName === undefined) return table;
    const drop = table && this.#dropOf(table);
    if (drop) drop.rebuiltAt = line;
    // The replacement of a table that refers to itself is among that table's dependents.
    for (const dependent of drop?.dependents ?? []) dependent.isReplacement = dependent.name === formerName;
    return undefined;
  }

  #noteCopy(target: Table, read: Table[]): void {
    for (const source of read.filter((table) => table !== target)) {
      const isRestored = source.copied.includes(target) && source.losses.length === 0;
      target.losses = isRestored ? [] : [...target.losses, ...source.losses];
      target.sources = [...target.sources, ...source.sources];
      target.copied.push(source);
    }
  }

  /** The tables that refer to `parent`, and those that refer to them where `goesOn` says so, each with its action. */
  #referrersOf(parent: Table, goesOn: (action: string) => boolean): [Table, string][] {
    const sql = `SELECT m.name, k.on_delete AS action FROM sqlite_master m, pragma_foreign_key_list(m.name) k
      WHERE m.type = 'table' AND k."table" = ? COLLATE NOCASE`;
    const found: [Table, string][] = [];
    const reached = new Set([parent]);
    for (const table of reached) {
      for (const { name, action } of this.#select<{ name: string; action: string }>(sql, table.name)) {
        const child = this.#tables.get(name.toLowerCase());
        if (!child || child === parent) continue;
        found.push([child, action]);
        if (goesOn(action)) reached.add(child);
      }
    }
    return found;
  }

  #noteDrop(parent: Table, line: number): void {
    const dependents = [...new Map(this.#referrersOf(parent, () => true)).keys()].map((table) => ({
      name: table.name,
      columns: this.#select<{ name: string }>("SELECT name FROM pragma_table_info(?)", table.name).map((c) => c.name),
    }));
    const drop = { table: parent.name, line, rows: this.#rowsOf(parent), dependents };
    this.#drops.push(drop);
    for (const [child, action] of this.#referrersOf(parent, (action) => action === "CASCADE")) {
      if (!HARMFUL_ACTIONS.includes(action)) continue;
      child.losses.push({ drop, table: child.name, action, rows: this.#rowsOf(child) });
    }
  }
}
