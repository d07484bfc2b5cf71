import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { z } from "zod";
import { type Database, tablesOf } from "./database.ts";

const State = z.object({
  version: z.literal(1),
  tables: z.record(z.string(), z.array(z.looseObject({ id: z.string() }))),
});

/** Loads the file into the database, and returns a function that writes it back if anything changed. */
export function attachStateFile(database: Database, path: string): () => void {
  const tables = tablesOf(database);
  if (existsSync(path)) {
    for (const [name, rows] of Object.entries(read(path).tables)) for (const row of rows) tables.get(name)?.put(row);
  }

  let changed = false;
  for (const table of tables.values()) {
    table.watch(() => {
      changed = true;
    });
  }

  // Synchronous, so that a token is on disk before its answer leaves and two writes never interleave.
  return function save(): void {
    if (!changed) return;
    const rows = Object.fromEntries([...tables].map(([name, table]) => [name, table.all()]));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.new`, JSON.stringify({ version: 1, tables: rows }), { mode: 0o600 });
    renameSync(`${path}.new`, path);
    changed = false;
  };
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
