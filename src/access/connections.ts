import type { Runtime } from "../platform/env.ts";
import { askObject, type Call } from "../platform/objects.ts";
import { forgetOrganization } from "../platform/organization-caches.ts";
import { digest, randomText } from "../platform/sealing.ts";
import type { CheckedKey } from "../qentrah/keys.ts";
import type { ConnectionRole } from "../vault/role.ts";
import { type Claim, type ClaimAnswer, partiesOf } from "../vault/rules/claims.ts";
import type { Consent, SignIn } from "../vault/rules/sessions.ts";
import { askTeam } from "../vault/team-role.ts";
import type { BrowserSession } from "./session-cookie.ts";
import { forgetTeam } from "./teams.ts";

/** Every change to a connection goes through here, so that this isolate never serves what it has just ended. */
export async function changeConnection<T, Role = ConnectionRole>(
  { env, ctx }: Runtime,
  organizationId: string,
  change: Call<Role, T>,
): Promise<T> {
  const changing = askObject(env, organizationId, change).finally(() => forgetOrganization(organizationId));
  ctx.waitUntil(changing.catch(() => {}));
  return changing;
}

/** A team's claim goes through the team's object, which keeps it to one organization. */
export function claimForTeam({ env, ctx }: Runtime, teamId: string, claim: Claim): Promise<ClaimAnswer> {
  const claiming = askTeam(env, teamId, (stub) => stub.claimForTeam(claim)).finally(() => {
    forgetTeam(teamId);
    forgetOrganization(partiesOf(claim).organizationId);
  });
  ctx.waitUntil(claiming.catch(() => {}));
  return claiming;
}

export async function saveConsent(runtime: Runtime, consent: Consent): Promise<ClaimAnswer> {
  if (consent.teamId !== undefined) return claimForTeam(runtime, consent.teamId, { type: "authorized", consent });
  const answer = await changeConnection(runtime, consent.organizationId, (stub) => stub.authorize(consent));
  return answer ?? { own: true };
}

/** Without a `session` it is the operator's key. */
export async function saveKey(
  runtime: Runtime,
  { organizationId, key: secret, name, scopes }: CheckedKey,
  { teamId, replaces = null, ...browser }: Partial<Pick<SignIn, "teamId" | "session" | "replaces">>,
): Promise<ClaimAnswer> {
  // One key is one person, in every session that is made with it.
  const user = await digest(`key ${secret}`);
  const session = { ...(browser.session ?? { id: randomText(16), expiresAt: 0 }), provedLogin: true };
  const key = { organizationId, teamId, secret, name, scopes, user, session, replaces };
  if (teamId !== undefined) return claimForTeam(runtime, teamId, { type: "key_offered", key });
  const answer = await changeConnection(runtime, organizationId, (stub) => stub.addKey(key));
  if (typeof answer === "object") return answer;
  return answer ? { own: false } : { refusal: "too_many_keys" };
}

export function logOut(runtime: Runtime, { organizationId, holder }: BrowserSession): Promise<void> {
  return changeConnection(runtime, organizationId, (stub) => stub.logOut(holder.id));
}
