import { randomBytes } from "node:crypto";
import { ApiError, maskedError } from "../api/api-error.ts";
import type { KeyState } from "../control-client.ts";
import { fingerprint } from "../oauth/fingerprint.ts";
import { HOUR } from "../records/seed.ts";
import { Refusal } from "../refusal.ts";
import { checkOwner } from "../roles.ts";
import type { Services } from "../services.ts";
import type { ApiKey, Database } from "../store/database.ts";
import { findOrganization, findUserIn } from "../tenants.ts";

export const KEY_PREFIX = "qentrah_org_";

const CALLS_AN_HOUR = 1000;
const DEAD_STATES: KeyState[] = ["revoked", "expired", "idle_timeout", "not_found"];

type NewKey = Pick<ApiKey, "organization" | "name" | "scopes"> & { lifeMs: number | null; user?: string };

export function createKey({ database, edition, ids }: Services, { lifeMs, user, ...key }: NewKey): string {
  if (edition.keyScopes.length === 0) throw new Refusal(`The ${edition.name} edition has no API keys.`);
  if (user) checkOwner(findUserIn(database, user, key.organization), "make a key");
  const unknown = key.scopes.find((scope) => !edition.keyScopes.includes(scope));
  if (unknown !== undefined)
    throw new Refusal(`A key of the ${edition.name} edition cannot have the scope ${unknown}.`);

  const secret = KEY_PREFIX + randomBytes(32).toString("base64url");
  const now = Date.now();
  database.apiKeys.put({
    ...key,
    id: ids.make(findOrganization(database, key.organization), "apiKeys", randomBytes(16)),
    fingerprint: fingerprint(secret),
    state: "active",
    expiresAt: lifeMs === null ? null : now + lifeMs,
    hourStartedAt: now,
    callsThisHour: 0,
  });
  return secret;
}

/** The control page names a key by its id, because the key itself is shown only once. */
export function setKey(database: Database, secretOrId: string, state: KeyState): void {
  const key = findKey(database, secretOrId) ?? database.apiKeys.get(secretOrId);
  if (!key) throw new Refusal("There is no such key.");
  const expiresAt = hasExpired(key) ? null : key.expiresAt;
  database.apiKeys.put({ ...key, state, expiresAt, hourStartedAt: Date.now(), callsThisHour: 0 });
}

/** Makes Qentrah's checks in Qentrah's order, and counts the call in its hour only if all of them pass. */
export function spendKey(
  { database, edition }: Pick<Services, "database" | "edition">,
  secret: string,
  organization: string,
  scope: string,
): ApiKey {
  const key = findKey(database, secret);
  if (!key) throw new ApiError(401, "not_found");
  if (DEAD_STATES.includes(key.state)) throw new ApiError(401, key.state);
  if (hasExpired(key)) throw new ApiError(401, "expired");
  if (key.organization !== organization) throw new ApiError(403, "organization_mismatch");
  if (!key.scopes.includes(scope)) throw new ApiError(403, "permission_denied");

  // The monthly quota is spent first, so a call that then gets a 429 counts towards it.
  if (key.state === "monthly_quota") throw maskedError();
  if (edition.keyCallsAMonth) spendMonthlyCall(database, organization, edition.keyCallsAMonth);

  const now = Date.now();
  const { hourStartedAt, callsThisHour } =
    now - key.hourStartedAt < HOUR ? key : { hourStartedAt: now, callsThisHour: 0 };
  if (key.state === "rate_limited" || callsThisHour >= CALLS_AN_HOUR) throw new ApiError(429, "rate_limited");
  return database.apiKeys.put({ ...key, hourStartedAt, callsThisHour: callsThisHour + 1 });
}

/** All of an organization's keys share one quota for each calendar month. */
function spendMonthlyCall(database: Database, organizationId: string, quota: number): void {
  const organization = findOrganization(database, organizationId);
  const month = new Date().toISOString().slice(0, 7);
  const calls = organization.keyUse?.month === month ? organization.keyUse.calls : 0;
  if (calls >= quota) throw maskedError();
  database.organizations.put({ ...organization, keyUse: { month, calls: calls + 1 } });
}

function findKey(database: Database, secret: string): ApiKey | undefined {
  return database.apiKeys.where("fingerprint", fingerprint(secret))[0];
}

function hasExpired({ expiresAt }: ApiKey): boolean {
  return expiresAt !== null && expiresAt <= Date.now();
}
