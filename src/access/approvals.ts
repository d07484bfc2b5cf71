import { EdgeError } from "../errors.ts";
import { homeOf, organizationAt } from "../grants/credentials.ts";
import type { Grant, TeamAccount, Token } from "../grants/grant.ts";
import { indexGrant } from "../grants/grant-index.ts";
import { askGrants, type GrantsRole } from "../grants/role.ts";
import type { Runtime } from "../platform/env.ts";
import { digest } from "../platform/sealing.ts";
import { isoTime } from "../time.ts";
import type { Standing } from "../vault/rules/admission.ts";
import { changeConnection } from "./connections.ts";
import type { BrowserSession } from "./session-cookie.ts";

export interface ListedGrant {
  id: string;
  type: Grant["type"];
  clientId: string;
  clientName: string;
  /** `null` for a service that may use several. */
  organizationId: string | null;
  /** The member who approved it. `null` outside a team, for a service, and for a grant from before release 0.5.0. */
  accountId: string | null;
  scopes: string[];
  createdAt: string;
  expiresAt: string;
}

/** Whose grants are meant. */
export interface GrantOwner {
  subject: string;
  member?: TeamAccount;
}

/** The `sub` of a person. It uses no secret of ours, so it outlives a rotation. If nobody is named, the session stands in. */
export function subjectOf({ holder }: BrowserSession, { user }: Standing): Promise<string> {
  return digest(`subject ${user ?? holder.id}`);
}

/** The `sub` of someone who is known only to the partner's app. An account's id may be unique only within its team. */
export function subjectOfMember({ teamId, accountId }: TeamAccount): Promise<string> {
  return digest(`member ${JSON.stringify([teamId, accountId])}`);
}

/**
 * Stores a grant with its first token, which may be handed out only on `true`. The object comes first and the index
 * second, so the deletion of a client either finds the grant or makes this fail.
 */
export async function saveGrant({ env }: Runtime, home: string, grant: Grant, token: Token): Promise<boolean> {
  const expiresAt = grant.type === "person" ? grant.consent.expiresAt : grant.expiresAt;
  if (!(await askGrants(env, home, (stub) => stub.addGrant(grant, token)))) return false;
  return indexGrant(env, { id: grant.id, clientId: grant.clientId, expiresAt });
}

/** Newest first. Everyone's, unless an owner is given. */
export async function listGrants({ env }: Runtime, home: string, owner?: GrantOwner): Promise<ListedGrant[]> {
  const summaries = await askGrants(env, home, (stub) => stub.grants(owner?.subject, owner?.member));
  return summaries.map(({ accountId = null, createdAt, expiresAt, ...grant }) => ({
    ...grant,
    organizationId: organizationAt(home),
    accountId,
    createdAt: isoTime(createdAt),
    expiresAt: isoTime(expiresAt),
  }));
}

/** Ends a grant and all its tokens, at once in this isolate. With an owner, only if it is that person's. */
export async function endGrant(runtime: Runtime, id: string, owner?: GrantOwner): Promise<boolean> {
  const home = homeOf(id, "grant");
  return (
    home !== undefined &&
    changeConnection<boolean, GrantsRole>(runtime, home, (stub) => stub.endGrant(id, owner?.subject, owner?.member))
  );
}

/** The same for a person or an operator who asks: it throws `not_found`. The index entry is left to the sweep. */
export async function revokeGrant(runtime: Runtime, id: string, owner?: GrantOwner): Promise<void> {
  if (!(await endGrant(runtime, id, owner))) throw noSuchGrant();
}

export function noSuchGrant(): EdgeError {
  return new EdgeError("not_found", { message: "There is no such grant." });
}
