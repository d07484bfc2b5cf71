/// <reference path="./cloudflare-test.d.ts" />
import { runInDurableObject } from "cloudflare:test";
import type { ConsentStage } from "../../sandbox/control-client.ts";
import { type Result, unwrap } from "../errors.ts";
import { ageStored, readConsent, type StoredOrganization } from "./aging.ts";
import { sandboxAt } from "./connect.ts";

type Rows = Record<string, unknown>[];

/** As much of the Worker's `env` as is used here. */
interface Bindings {
  DB: { prepare(query: string): { bind(...values: unknown[]): { all(): Promise<{ results: Rows }> } } };
  ORGANIZATIONS: { getByName(name: string): { reconcile(): Promise<Result<void>> } };
  SESSION_SECRET: string;
  QENTRAH_WORKSPACE_API_URL: string;
}

/** `ageConsent` inside Cloudflare's Vitest plugin. Users read its description in index.ts, which has the types. */
export async function ageConsent(env: object, organizationId: string, stage: ConsentStage): Promise<void> {
  const { DB, ORGANIZATIONS, SESSION_SECRET, QENTRAH_WORKSPACE_API_URL } = env as Partial<Bindings>;
  if (!DB || !ORGANIZATIONS || !SESSION_SECRET || !QENTRAH_WORKSPACE_API_URL) {
    throw new Error('ageConsent needs the env of "cloudflare:workers", with DB, ORGANIZATIONS and sandbox.settings.');
  }
  const sandbox = sandboxAt(new URL(QENTRAH_WORKSPACE_API_URL), "ageConsent");
  const stub = ORGANIZATIONS.getByName(organizationId);
  const stored: StoredOrganization = {
    organizationId,
    sessionSecret: SESSION_SECRET.trim(),
    database: async (query, ...values) =>
      (
        await DB.prepare(query)
          .bind(...values)
          .all()
      ).results,
    object: (query, ...values) =>
      runInDurableObject(stub, (_, { storage }) => storage.sql.exec(query, ...values).toArray()),
    reconcile: async () => unwrap(await stub.reconcile()),
  };
  // A call that is refused leaves the sandbox as it was.
  await readConsent(stored, stage);
  await sandbox.ageConsent(organizationId, stage);
  await ageStored(stored, stage);
}
