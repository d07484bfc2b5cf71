import type { Runtime } from "../platform/env.ts";
import { askObject, type Call } from "../platform/objects.ts";
import { forgetOrganization } from "../platform/organization-caches.ts";
import { randomText } from "../platform/sealing.ts";
import type { CheckedKey } from "../qentrah/keys.ts";
import { DAY } from "../time.ts";
import type { ConnectionRole } from "../vault/role.ts";
import type { Holder } from "../vault/rules/admission.ts";
import type { Consent, Report } from "../vault/rules/lifecycle.ts";
import type { Caller } from "./leases.ts";

/** A key's holder cannot read its expiry, so it serves until Qentrah refuses it. */
const KEY_LIFE_MS = 1000 * 365 * DAY;

/** Every change to a connection goes through here, so that this isolate never serves what it has just ended. */
export async function changeConnection<Role, T>(
  { env, ctx }: Runtime,
  organizationId: string,
  change: Call<Role, T>,
): Promise<T> {
  const changing = askObject(env, organizationId, change).finally(() => forgetOrganization(organizationId));
  ctx.waitUntil(changing.catch(() => {}));
  return changing;
}

export function saveConsent(runtime: Runtime, consent: Consent): Promise<void> {
  return changeConnection<ConnectionRole, void>(runtime, consent.organizationId, (stub) => stub.authorize(consent));
}

/** Makes a key the organization's connection. An operator's has no session. */
export function saveKey(
  runtime: Runtime,
  { organizationId, key, scopes }: CheckedKey,
  browser: Pick<Consent, "session" | "replaces"> = { session: { id: randomText(16), expiresAt: 0 }, replaces: null },
): Promise<void> {
  const tokens = { accessToken: key, refreshToken: null, lifeMs: KEY_LIFE_MS, scopes };
  return saveConsent(runtime, { organizationId, method: "api_key", user: null, tokens, scopes, ...browser });
}

export function reportVerdict(runtime: Runtime, organizationId: string, report: Report): Promise<void> {
  return changeConnection<ConnectionRole, void>(runtime, organizationId, (stub) => stub.report(report));
}

export async function logOut(runtime: Runtime, { organizationId, holder }: Caller): Promise<void> {
  if (holder.kind === "session")
    await changeConnection<ConnectionRole, void>(runtime, organizationId, (stub) => stub.logOut(holder.id));
}

export function endSessions(runtime: Runtime, organizationId: string): Promise<void> {
  return changeConnection<ConnectionRole, void>(runtime, organizationId, (stub) => stub.endSessions());
}

export function chooseIds(runtime: Runtime, organizationId: string, scopedIds: boolean): Promise<void> {
  return changeConnection<ConnectionRole, void>(runtime, organizationId, (stub) => stub.chooseIds(scopedIds));
}

export async function disconnect(runtime: Runtime, organizationId: string, by: Holder | "admin"): Promise<void> {
  await changeConnection<ConnectionRole, null>(runtime, organizationId, (stub) => stub.disconnect(by));
}
