// Lets days pass for one organization from outside the Worker, by moving back the times that it has stored.
// The test kit and the demo share this, and differ only in how they reach the storage.

import { type ConsentStage, TIME_LEFT_MS } from "../../sandbox/control-client.ts";
import { open, seal } from "../platform/sealing.ts";
import type { Connection } from "../vault/rules/connection.ts";

/** Runs one statement, and gives its rows. */
export type Sql = (query: string, ...values: (string | number)[]) => Promise<Record<string, unknown>[]>;

/** What is needed of a local Worker, for one organization. */
export interface StoredOrganization {
  organizationId: string;
  sessionSecret: string;
  /** D1. */
  database: Sql;
  /** The SQLite database of the organization's Durable Object. */
  object: Sql;
  /** Has the object compare its copy with D1's, and do what is due. */
  reconcile(): Promise<void>;
}

const ATTEMPTS = 10;

const bindingOf = (subject: string): { purpose: string; subject: string } => ({ purpose: "connection", subject });

/** Throws unless the organization uses a consent that can still reach the stage. */
export async function readConsent(
  { organizationId, sessionSecret, database }: StoredOrganization,
  stage: ConsentStage,
): Promise<{ state: Connection; endsAt: number }> {
  const [row] = await database("SELECT sealed FROM connections WHERE organization_id = ?", organizationId);
  const opened = row && (await open<Connection>([sessionSecret], bindingOf(organizationId), String(row.sealed)));
  if (opened && !opened.ok) throw new Error("The stored connection was sealed with another SESSION_SECRET.");
  if (!opened || opened.value.status === "disconnected") throw new Error("That organization is not connected.");
  const { endsAt } = opened.value.authorization;
  if (endsAt === null) throw new Error("That organization uses an API key, or a consent that has no end.");
  if (stage === "expiring" && endsAt <= Date.now()) throw new Error("That consent has ended. Connect again first.");
  return { state: opened.value, endsAt };
}

function olderBy(ms: number, state: Connection, endsAt: number): Connection {
  return {
    ...state,
    // The least that wins over the object's copy. A change that the object makes meanwhile wins over this, and is not lost.
    version: state.version + 1,
    authorization: { ...state.authorization, at: state.authorization.at - ms, endsAt: endsAt - ms },
    // A session also ends by its age. Were `expiresAt` moved, the object would forget the session, and a cookie that we
    // cannot change would be told "not connected" where a real one is told "expired".
    sessions: state.sessions.map((session) => ({ ...session, consentedAt: session.consentedAt - ms })),
  };
}

/** Gives how many milliseconds have passed for the connection. */
async function ageConnection(stored: StoredOrganization, stage: ConsentStage): Promise<number> {
  const { organizationId, sessionSecret, database, reconcile } = stored;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const { state, endsAt } = await readConsent(stored, "ended");
    const ms = endsAt - Date.now() - TIME_LEFT_MS[stage];
    if (ms <= 0) return 0;
    const older = olderBy(ms, state, endsAt);
    await database(
      "UPDATE connections SET version = ?, sealed = ?, authorized_at = ? WHERE organization_id = ? AND version = ?",
      older.version,
      await seal([sessionSecret], bindingOf(organizationId), older),
      older.authorization.at,
      organizationId,
      state.version,
    );
    // The first call may only join one that the alarm began before our write.
    await reconcile();
    await reconcile();
    // At its end, the consent may have given way to a key.
    const [row] = await database("SELECT authorized_at FROM connections WHERE organization_id = ?", organizationId);
    if (row?.authorized_at !== state.authorization.at) return ms;
  }
  throw new Error("The connection kept changing. Try again when nothing is using it.");
}

/** An assistant keeps the tokens that it holds, as if it had renewed them all along, but none outlasts its grant. */
async function ageGrants({ object }: StoredOrganization, ms: number): Promise<void> {
  const tables = await object("SELECT name FROM sqlite_master WHERE name = 'grants'");
  if (tables.length === 0) return;
  const times = ["createdAt", "expiresAt", "consent.consentedAt", "consent.expiresAt"];
  const moved = times.map((name) => `'$.${name}', json_extract(record, '$.${name}') - ${ms}`);
  await object(
    `UPDATE grants SET expires_at = expires_at - ${ms}, record = json_set(record, ${moved}) WHERE subject IS NOT NULL`,
  );
  await object(`
    UPDATE tokens SET expires_at = grants.expires_at, record = json_set(tokens.record, '$.expiresAt', grants.expires_at)
    FROM grants WHERE grants.id = tokens.grant_id AND grants.expires_at < tokens.expires_at`);
}

/** The Worker's side of `ageConsent`. The sandbox's comes first, since the object asks it whether the consent has ended. */
export async function ageStored(stored: StoredOrganization, stage: ConsentStage): Promise<void> {
  await readConsent(stored, stage);
  // The way to the end leads through the last 48 hours, so the warning comes first, as it really does.
  for (const next of new Set(["expiring", stage] as const)) await ageGrants(stored, await ageConnection(stored, next));
}
