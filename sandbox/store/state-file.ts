import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { z } from "zod";
import type { EditionName } from "../control-client.ts";
import { type Database, tablesOf } from "./database.ts";
import type { Row, Table } from "./table.ts";

const Tables = z.record(z.string(), z.array(z.looseObject({ id: z.string() })));

/** `tables` are the estate edition's. The others keep theirs apart, so that one file serves all three. */
const State = z.object({ version: z.literal(1), tables: Tables, editions: z.record(z.string(), Tables).optional() });

/** Loads the file into the database, and returns a function that writes it back if anything changed. */
export function attachStateFile(database: Database, path: string, edition: EditionName): () => void {
  const tables = tablesOf(database);
  const state = existsSync(path) ? read(path) : { version: 1, tables: {}, editions: undefined };
  const stored: Record<string, z.infer<typeof Tables>> = { ...state.editions, estate: state.tables };
  for (const [name, rows] of Object.entries(stored[edition] ?? {})) for (const row of rows) tables.get(name)?.put(row);
  keyByApp(database, database.inboundEvents);
  keyByApp(database, database.externalIds);

  let changed = false;
  for (const table of tables.values()) {
    table.watch(() => {
      changed = true;
    });
  }

  // Synchronous, so that a token is on disk before its answer leaves and two writes never interleave.
  return function save(): void {
    if (!changed) return;
    stored[edition] = Object.fromEntries([...tables].map(([name, table]) => [name, table.all()]));
    const { estate, ...editions } = stored;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.new`, JSON.stringify({ version: 1, tables: estate, editions }), { mode: 0o600 });
    renameSync(`${path}.new`, path);
    changed = false;
  };
}

/** Older files key inbound ids by connection. Where two organizations used one id, the first keeps it. */
function keyByApp<T extends Row>(database: Database, table: Table<T>): void {
  for (const row of table.all()) {
    const [owner = ""] = row.id.split("/");
    const connection = database.connections.get(owner);
    if (!connection) continue;
    const id = connection.clientId + row.id.slice(owner.length);
    table.remove(row);
    if (!table.get(id)) table.put({ ...row, id });
  }
}

function read(path: string): z.infer<typeof State> {
  const text = readFileSync(path, "utf8");
  try {
    return State.parse(JSON.parse(text));
  } catch {
    // The parser's own message would quote the file, which holds keys.
    throw new Error(`${path} is not a state file that this sandbox can read. Delete it to start afresh.`);
  }
}
