import type { Method, OAuthHost } from "../../editions/edition.ts";
import type { Attempts } from "../../events/retries.ts";
import type { ConnectionEvent } from "../../events/types.ts";
import type { RefreshFault } from "../../qentrah/token-answers.ts";

export const STATUSES = ["connected", "paused", "reconnect_required", "disconnected"] as const;
export type Status = (typeof STATUSES)[number];

/** Why the credential in use stopped working. The sessions and grants of a consent outlive these. */
export type LapseReason =
  | "expired"
  | "idle"
  | "refresh_refused"
  | "refresh_in_doubt"
  | "no_refresh_token"
  | "oauth_unsupported"
  | "key_removed";
/** Why a credential was ended, with all its sessions and grants. */
export type EndReason = "user" | "admin" | "revoked" | "not_found";
/** Why a key was removed: Qentrah refused it, or its holder or the operator asked. */
export type KeyEnd = EndReason | "expired";

/**
 * What a grant stores to name the credential that it was approved under. It is a number for the organization's,
 * and text for one key. Ending a credential's sessions changes it, and so ends the grants too.
 */
export type Generation = number | string;

/** Stands for no end where a number is needed. */
export const NEVER: number = Date.UTC(9999, 11, 31);

/** What today's settings mean for every connection. */
export interface Terms {
  /** SESSION_HOURS. Lowering it shortens existing sessions, and raising it revives none. */
  sessionMs: number;
  /** The most that a key may be used for. */
  scopes: string[];
  clientId: string;
  oauth: Pick<OAuthHost, "consentMs" | "punishesReplay"> | null;
}

/** The credential that the organization uses, or used last: `tokens`, or one of `keys`. */
export interface Authorization {
  /** The version that stored the consent, or the serial of the key. */
  serial: number;
  at: number;
  method: Method;
  /** An estimate, since Qentrah does not tell a partner. `null` where no end is known. */
  endsAt: number | null;
  /** The hash of Qentrah's `sub`: whose refresh token is in use. */
  user: string | null;
  scopes: string[];
  /** `connection.expiring` has been raised for it. */
  warned: boolean;
  /** How often Qentrah has been asked whether it has ended, and when last. */
  asked?: { times: number; at: number };
}

/** A refresh token that a later consent replaced, and that has never been presented. */
export interface Spare {
  refresh: string;
  user: string | null;
  issuedAt: number;
}

/** What a consent gave. */
export interface Tokens {
  /** The version that stored the access token. */
  serial: number;
  /** The OAuth client that Qentrah issued these tokens and their spares to. */
  clientId: string;
  access: string;
  refresh: string | null;
  issuedAt: number;
  expiresAt: number;
  /** The access token replaced a refused one, and Qentrah has not yet been seen to accept it. */
  unproven: boolean;
  /**
   * Written before the refresh token is sent and cleared by the answer. With no refresh in flight it means that
   * the token is in doubt, so a crash needs no code of its own.
   */
  presented: boolean;
  /** A refresh succeeded but gave no new refresh token. This one is sent again, but never revoked or kept as a spare. */
  maybeSpent: boolean;
  /** The newest first. */
  spares: Spare[];
  backoff: { failures: number; until: number; fault: RefreshFault | "lost" | "timeout" } | null;
}

/** A Qentrah API key. It is never refreshed or revoked, and its end is not known until Qentrah refuses it. */
export interface Key {
  /** The version that stored it. */
  serial: number;
  generation: string;
  secret: string;
  /** What its maker called it in Qentrah. */
  name: string | null;
  scopes: string[];
  addedAt: number;
  /** A browser is named by the session in which it last pasted the key. */
  broughtBy: "operator" | "team" | `browser ${string}`;
  /** The organization may use it. Otherwise it is personal, and serves only its own sessions and their grants. */
  shared: boolean;
  /** While only grants use it: when the last of them ends. */
  keptUntil: number | null;
}

export interface Session {
  /** The hash of the id in the cookie. */
  id: string;
  method: Method;
  /** A hash that names the person: of Qentrah's `sub`, or of the key. */
  user: string | null;
  scopes: string[];
  consentedAt: number;
  expiresAt: number;
  /** The person proved who they are for this sign-in: Qentrah was asked for a login, or they pasted a key. */
  provedLogin?: boolean;
  /** The serial of the one key that it uses. Without one it uses the organization's credential. */
  key?: number;
  /** A manager made it, and it counts only while the partner's app says that they manage this team. */
  teamId?: string;
  /** The session ended with its key, and is kept only to tell its browser why. */
  keyEnd?: KeyEnd;
}

/** What a grant remembers of the session that approved it. */
export interface Approval {
  generation: Generation;
  consentedAt: number;
  expiresAt: number;
}

/** Release 0.2.0 did not record which grants came from a key. This binds them to the key that the connection had. */
export interface EarlierGrants {
  generation: number;
  key: number;
  /** Grants of sign-ins up to this time are the key's, except those of the sign-ins at the times in `exceptAt`. */
  upTo: number;
  exceptAt: number[];
}

export interface HistoryEntry {
  type:
    | ConnectionEvent["type"]
    | "connection.paused"
    | "connection.resumed"
    | "refresh.failed"
    | "sessions.ended"
    | "key.added"
    | "key.removed"
    | "key.returned"
    | "team.set";
  at: number;
  reason: string | null;
}

/** A webhook event that has not been acknowledged yet. */
export interface Delivery extends Attempts {
  id: string;
  type: ConnectionEvent["type"];
  at: number;
  data: ConnectionEvent["data"];
}

/** All that is known of one organization. It is sealed and stored whole, so one version orders every change. */
export interface Connection {
  /** A release refuses a format that it does not know. See `formatOf`. */
  format: 1 | 2 | 3 | 4;
  organizationId: string;
  /** Rises with every change, and is never below the time of that change in milliseconds. */
  version: number;
  /** A grant that uses the organization's credential is valid while it holds this number. */
  generation: number;
  /** The number that grants from before the team hold. */
  generationBeforeTeam?: number;
  /** Whether the organization's credential works. Personal keys work under any status but `disconnected`. */
  status: Status;
  reason: LapseReason | EndReason | null;
  statusSince: number;
  authorization: Authorization;
  /** `null` unless a consent is in use, or the reason is `oauth_unsupported`. */
  tokens: Tokens | null;
  /** The shared ones are in the order in which they became shared. */
  keys: Key[];
  /** An owner has consented since it was connected, or since its team took it. */
  hadConsent: boolean;
  earlierGrants?: EarlierGrants;
  /** The partner's id for the team that holds the connection. It stays on one that has ended, to say whose that was. */
  teamId?: string;
  /** `teamSince` is the version at which it gained a team. Outside tokens from before `leftTeamAt` are refused. */
  teamSince?: number;
  leftTeamAt?: number;
  sessions: Session[];
  /** The ids of the last few sign-ins, ended or not, by which a repeated call is recognized. */
  consents: string[];
  /**
   * Whether its upserts name the organization in their external ids. `pending` lasts until D1 can say what an earlier
   * connection did, and `unknown` until an operator does.
   */
  scopedIds: boolean | "pending" | "unknown";
  /** Nothing is left of the connection but `scopedIds`. */
  purged?: true;
  history: HistoryEntry[];
  outbox: Delivery[];
}

export function consentEndOf(method: Method, authorizedAt: number, { oauth }: Pick<Terms, "oauth">): number | null {
  return method === "oauth" && oauth?.consentMs ? authorizedAt + oauth.consentMs : null;
}

/** Qentrah holds a consent to the scopes that we asked for, but a key has whatever its maker ticked. */
export function withinTerms(method: Method, scopes: string[], terms: Terms): string[] {
  return method === "api_key" ? scopes.filter((scope) => terms.scopes.includes(scope)) : scopes;
}

export function scopesOf({ authorization }: Connection, terms: Terms): string[] {
  return withinTerms(authorization.method, authorization.scopes, terms);
}

/** The Workspace scopes in QENTRAH_SCOPES that a credential lacks. It is empty while none works. */
export function missingScopesOf(status: Status, scopes: string[], terms: Terms): string[] {
  if (status === "reconnect_required" || status === "disconnected") return [];
  return terms.scopes.filter((scope) => scope.includes(":") && !scopes.includes(scope));
}

export function isRevocation(reason: Connection["reason"]): reason is "revoked" | "not_found" {
  return reason === "revoked" || reason === "not_found";
}

export function keyInUse({ keys, authorization }: Connection): Key | undefined {
  return keys.find(({ serial }) => serial === authorization.serial);
}

export function tokensInUse(state: Connection | null): Tokens | null {
  return state?.status === "reconnect_required" ? null : (state?.tokens ?? null);
}
