import type { Method } from "../../editions/edition.ts";
import { type ErrorCode, type Failure, failure, type Result, success } from "../../errors.ts";
import { SECOND } from "../../time.ts";
import {
  type Approval,
  type Connection,
  type Generation,
  type Key,
  keyInUse,
  missingScopesOf,
  NEVER,
  type Session,
  type Status,
  type Terms,
  type Tokens,
  tokensInUse,
  withinTerms,
} from "./connection.ts";
import { credentialOfGrant } from "./keys.ts";
import { isUsable, lastUseOf, refreshTimeOf } from "./refresh.ts";

/** How long an isolate may reuse an answer of the object. */
export const LEASE_MS: number = 5 * SECOND;

/** By what right a caller uses a connection. */
export type Holder =
  /** A browser. The id is hashed. `teamId` is the team that the partner's app says its person manages. */
  | { kind: "session"; id: string; teamId?: string }
  /** An app that a person approved. It uses the same credential as the session that approved it. */
  | ({ kind: "grant"; scopes: string[] } & Approval)
  /** A caller that the operator vouches for, with all scopes for `null`. `issued` is what an outside issuer's token says. */
  | { kind: "service"; scopes: string[] | null; issued?: { at: number; teamId?: string } }
  /** Anyone whom the partner's app vouches for. `null` is the read scopes. */
  | { kind: "member"; teamId: string; scopes: string[] | null };

/** Whether a service or a member may use a scope that the connection holds. */
export function isAllowed({ kind, scopes }: Extract<Holder, { kind: "service" | "member" }>, scope: string): boolean {
  return scopes?.includes(scope) ?? (kind === "service" || scope.endsWith(":read"));
}

/** What a valid holder may do, and until when. */
export interface Standing {
  /** The status and the method of the credential that this holder uses. */
  status: Exclude<Status, "disconnected">;
  method: Method;
  /** The overlap of what the holder was granted and what its credential holds. */
  scopes: string[];
  missingScopes: string[];
  /** Each consent and each key of an organization has a number of its own, which is about the time when it was stored. */
  authorization: number;
  teamId?: string;
  /** What a grant that this holder approves must store. */
  generation: Generation;
  /** A hash that names the person behind a session. */
  user: string | null;
  /** The session's sign-in asked Qentrah for a login, or was by a key. */
  provedLogin: boolean;
  consentedAt: number;
  expiresAt: number;
  /** For how many milliseconds this answer may be reused. */
  reuseMs: number;
}

/** A valid holder. Without a key of its own, it uses the organization's credential. */
export type Admitted = { standing: Standing; key: Key | undefined };

export interface Lease extends Pick<Standing, "method" | "scopes" | "authorization" | "teamId" | "reuseMs"> {
  /** The access token, or the API key. */
  accessToken: string;
  /** All that the credential holds, for the checks that we make on our own account. */
  connectionScopes: string[];
  scopedIds: boolean;
  /** `scopedIds` is only a guess, so no upsert may be sent. */
  idsUnknown?: boolean;
  /** The object adds these: what it knows of the lists, and the grant behind a token. */
  fullLists?: string[];
  partialLists?: string[];
  grantId?: string;
  /** For how many milliseconds the token stays usable. */
  tokenMs: number;
  /** Names the access token. Qentrah's verdict is reported back with this and `authorization`. */
  token: number;
  paused: boolean;
  /** The token replaced a refused one, so the vault wants to hear that Qentrah accepts it. */
  unproven: boolean;
}

function whyEnded(reason: Connection["reason"] | undefined): ErrorCode {
  return reason === "revoked" ? "connection_revoked" : "connection_not_found";
}

export function sessionOf(state: Connection | null, holder: Holder): Session | undefined {
  if (holder.kind !== "session") return undefined;
  return state?.sessions.find(({ id, teamId }) => id === holder.id && (!teamId || teamId === holder.teamId));
}

/** How long a holder's right lasts, what it was granted, and the key that it is bound to. */
type Right = Pick<Standing, "consentedAt" | "expiresAt" | "reuseMs"> & { key?: Key; allows(scope: string): boolean };

function rightOf(state: Connection, holder: Holder, now: number, terms: Terms): Result<Right> {
  if (holder.kind === "service" || holder.kind === "member") {
    const { at, endsAt } = state.authorization;
    const allows = (scope: string): boolean => isAllowed(holder, scope);
    return success({ consentedAt: at, expiresAt: endsAt ?? NEVER, reuseMs: LEASE_MS, allows });
  }
  const session = sessionOf(state, holder);
  const right = holder.kind === "grant" ? holder : session;
  const credential = holder.kind === "grant" ? credentialOfGrant(state, holder) : (session?.key ?? "own");
  if (!right || credential === null) return failure(whyEnded(state.reason));
  const { consentedAt } = right;
  const expiresAt = Math.min(right.expiresAt, consentedAt + terms.sessionMs);
  if (now >= expiresAt || session?.keyEnd === "expired") return failure("connection_expired");
  const key = state.keys.find(({ serial }) => serial === credential);
  if (!key && credential !== "own") return failure(whyEnded(session?.keyEnd));
  const granted = withinTerms(session?.method ?? "oauth", right.scopes, terms);
  const reuseMs = Math.min(LEASE_MS, expiresAt - now);
  return success({ consentedAt, expiresAt, reuseMs, key, allows: (scope) => granted.includes(scope) });
}

export function admit(state: Connection | null, holder: Holder, now: number, terms: Terms): Result<Admitted> {
  if (holder.kind === "member" && holder.teamId !== state?.teamId) return failure("connection_not_found");
  if (!state || state.status === "disconnected") return failure(whyEnded(state?.reason));
  const { status, authorization, teamId } = state;
  const issued = holder.kind === "service" && holder.issued;
  if (issued && (issued.at < (state.leftTeamAt ?? 0) || (issued.teamId ?? teamId) !== teamId)) {
    return failure("invalid_token", { message: "This token is not for the team that holds the organization now." });
  }
  const right = rightOf(state, holder, now, terms);
  if (!right.ok) return right;
  const { key, allows, ...term } = right.value;
  const session = sessionOf(state, holder);
  const used = key ? ({ ...key, method: "api_key", status: "connected" } as const) : { ...authorization, status };
  const held = withinTerms(used.method, used.scopes, terms);
  const isOutsider = holder.kind === "session" && holder.teamId === undefined;
  const isBeforeTeam = ({ generation }: Approval): boolean =>
    key ? !key.shared || key.serial < (state.teamSince ?? 0) : generation !== state.generation;
  const standing = {
    ...term,
    status: used.status,
    method: used.method,
    scopes: held.filter(allows),
    missingScopes: missingScopesOf(used.status, held, terms),
    authorization: used.serial,
    teamId: holder.kind === "grant" && isBeforeTeam(holder) ? undefined : teamId,
    generation: key?.generation ?? ((isOutsider && state.generationBeforeTeam) || state.generation),
    user: session?.user ?? null,
    provedLogin: session?.provedLogin ?? false,
  };
  return success({ standing, key });
}

const BACKOFF_MESSAGES = {
  client_refused: "Qentrah refuses this app's credentials. Check QENTRAH_CLIENT_ID and QENTRAH_CLIENT_SECRET.",
  rate_limited: "Qentrah is limiting how often access is renewed. Try again in a moment.",
  upstream_error: "Qentrah could not renew access. Try again in a moment.",
  unreachable: "Qentrah cannot be reached. Try again in a moment.",
  lost: "Qentrah did not answer when asked to renew access. Try again in a moment.",
  timeout: "Qentrah took too long to renew access. Try again in a moment.",
};

interface Read {
  now: number;
  refused: number | null;
  /** This read waited for the refresh, rather than arriving during its back-off. */
  waited: boolean;
}

function whyUnusable({ backoff }: Tokens, { now, waited }: Read): Failure {
  if (!backoff) return failure("upstream_error");
  if (backoff.fault === "app_suspended") return failure("app_not_approved");
  const retryAfter = Math.max(1, Math.ceil((backoff.until - now) / SECOND));
  const detail = { message: BACKOFF_MESSAGES[backoff.fault], retryAfter };
  if (waited && backoff.fault === "timeout") return failure("upstream_error", { ...detail, status: 504 });
  return failure("unavailable", detail);
}

export function leaseFor(state: Connection, admitted: Admitted, read: Read, terms: Terms): Result<Lease> {
  const { now, refused } = read;
  const { method, scopes, authorization, status, teamId, reuseMs } = admitted.standing;
  const key = admitted.key ?? keyInUse(state);
  const common = {
    method,
    scopes,
    connectionScopes: withinTerms(method, (key ?? state.authorization).scopes, terms),
    scopedIds: state.scopedIds !== false,
    idsUnknown: typeof state.scopedIds === "string",
    authorization,
    teamId,
    paused: status === "paused",
  };
  if (key) {
    return success({
      ...common,
      accessToken: key.secret,
      token: key.serial,
      tokenMs: NEVER - now,
      unproven: false,
      reuseMs,
    });
  }

  const tokens = tokensInUse(state);
  if (!tokens) return failure(state.reason === "revoked" ? "connection_revoked" : "connection_expired");
  if (!isUsable(tokens, now, refused)) return whyUnusable(tokens, read);
  // A lease stops at the start of the last fifth, so that the next read reaches the object and starts the refresh.
  const until = now < refreshTimeOf(tokens) ? refreshTimeOf(tokens) : lastUseOf(tokens);
  const { access: accessToken, serial: token, unproven } = tokens;
  const life = { tokenMs: lastUseOf(tokens) - now, reuseMs: Math.min(reuseMs, until - now) };
  return success({ ...common, ...life, accessToken, token, unproven });
}
