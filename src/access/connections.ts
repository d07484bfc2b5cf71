import type { Runtime } from "../platform/env.ts";
import { askObject, type Call } from "../platform/objects.ts";
import { forgetOrganization } from "../platform/organization-caches.ts";
import { digest, randomText } from "../platform/sealing.ts";
import type { CheckedKey } from "../qentrah/keys.ts";
import type { Disconnector } from "../vault/keeper.ts";
import type { ConnectionRole } from "../vault/role.ts";
import type { Consent, Report } from "../vault/rules/lifecycle.ts";
import type { SignIn } from "../vault/rules/sessions.ts";
import type { Caller } from "./leases.ts";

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

/** Without a browser it is the operator's key. `false` when the organization has no room for another personal key. */
export async function saveKey(
  runtime: Runtime,
  { organizationId, key: secret, name, scopes }: CheckedKey,
  browser: Pick<SignIn, "session" | "replaces"> = { session: { id: randomText(16), expiresAt: 0 }, replaces: null },
): Promise<boolean> {
  // One key is one person, in every session that is made with it.
  const user = await digest(`key ${secret}`);
  const session = { ...browser.session, provedLogin: true };
  const offered = { organizationId, secret, name, scopes, user, session, replaces: browser.replaces };
  return changeConnection<ConnectionRole, boolean>(runtime, organizationId, (stub) => stub.addKey(offered));
}

export function removeKey(runtime: Runtime, organizationId: string, serial: number): Promise<void> {
  return changeConnection<ConnectionRole, void>(runtime, organizationId, (stub) => stub.removeKey(serial));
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

export async function disconnect(runtime: Runtime, organizationId: string, by: Disconnector): Promise<void> {
  await changeConnection<ConnectionRole, null>(runtime, organizationId, (stub) => stub.disconnect(by));
}
