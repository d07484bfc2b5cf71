import type { Result } from "../errors.ts";
import type { Holder } from "../vault/admission.ts";
import type { Runtime } from "../vault/env.ts";
import type { Consent, Report } from "../vault/lifecycle.ts";
import { askObject, type Stub } from "../vault/objects.ts";
import { type Caller, forgetOrganization } from "./leases.ts";

/** Every change to a connection goes through here, so that this isolate never serves what it has just ended. */
export async function changeConnection<T>(
  { env, ctx }: Runtime,
  organizationId: string,
  change: (stub: Stub) => PromiseLike<Result<T>>,
): Promise<T> {
  const changing = askObject(env, organizationId, change).finally(() => forgetOrganization(organizationId));
  ctx.waitUntil(changing.catch(() => {}));
  return changing;
}

export function saveConsent(runtime: Runtime, consent: Consent): Promise<void> {
  return changeConnection(runtime, consent.organizationId, (stub) => stub.authorize(consent));
}

export function reportVerdict(runtime: Runtime, organizationId: string, report: Report): Promise<void> {
  return changeConnection(runtime, organizationId, (stub) => stub.report(report));
}

export async function logOut(runtime: Runtime, { organizationId, holder }: Caller): Promise<void> {
  if (holder.kind === "session") await changeConnection(runtime, organizationId, (stub) => stub.logOut(holder.id));
}

export function endSessions(runtime: Runtime, organizationId: string): Promise<void> {
  return changeConnection(runtime, organizationId, (stub) => stub.endSessions());
}

export async function disconnect(runtime: Runtime, organizationId: string, by: Holder | "admin"): Promise<void> {
  await changeConnection(runtime, organizationId, (stub) => stub.disconnect(by));
}
