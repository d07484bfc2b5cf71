import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { ConsentStage } from "../../../sandbox/control-client.ts";
import { ageStored, type Sql } from "../../testing/aging.ts";
import { SECOND } from "../../time.ts";
import { storageOf } from "./isolation.ts";

export interface RunningDemo {
  directory: string;
  port: number;
  sessionSecret: string;
  adminToken: string;
}

/** Locally, D1 and each object are SQLite files, which another process may write while workerd has them open. */
function sqlOf(file: string): Sql {
  return async (query, ...values) => {
    // Loaded late, since Node.js warns that it is experimental.
    const { DatabaseSync } = await import("node:sqlite");
    const database = new DatabaseSync(file);
    try {
      database.exec(`PRAGMA busy_timeout = ${5 * SECOND}`);
      return database.prepare(query).all(...values);
    } finally {
      database.close();
    }
  };
}

/** The files are named by hashes, so the right one is known by having a row for the query. */
async function findFile(folder: string, query: string, value: string): Promise<{ sql: Sql; found: string }> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".sqlite"));
  for (const name of names) {
    const sql = sqlOf(join(folder, name));
    // Another database, or another class of object, has no such table.
    const [row] = await sql(query, value).catch((thrown: NodeJS.ErrnoException) => {
      if (thrown.code !== "ERR_SQLITE_ERROR") throw thrown;
      return [];
    });
    if (row) return { sql, found: String(row.found) };
  }
  throw new Error("That organization is not connected to the demo's Worker.");
}

/** Does in the demo's Worker what the sandbox's `ageConsent` has done at Qentrah. */
export async function ageInDemo(demo: RunningDemo, organizationId: string, stage: ConsentStage): Promise<void> {
  const { directory, port, sessionSecret, adminToken } = demo;
  const path = `/admin/connections/${encodeURIComponent(organizationId)}/reconcile`;
  async function reconcile(): Promise<void> {
    const headers = { Authorization: `Bearer ${adminToken}` };
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method: "POST", headers, redirect: "manual" });
    await response.body?.cancel();
    if (response.ok && response.headers.get("Content-Type")?.includes("json")) return;
    throw new Error(`POST ${path} answered ${response.status}. The demo needs that route to reach createApp().`);
  }

  const storage = join(storageOf(directory), "v3");
  const inDatabase = "SELECT sealed AS found FROM connections WHERE organization_id = ?";
  const database = await findFile(join(storage, "d1"), inDatabase, organizationId);
  // Nothing is changed unless the Worker can be told.
  await reconcile();
  // A sealed value begins with a header that names its organization.
  const inObject = "SELECT 1 AS found FROM _cf_KV WHERE key = 'connection' AND instr(value, CAST(? AS BLOB))";
  const object = await findFile(join(storage, "do"), inObject, String(database.found.split(".")[0]));
  await ageStored({ organizationId, sessionSecret, database: database.sql, object: object.sql, reconcile }, stage);
}
