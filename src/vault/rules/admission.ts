import type { Method } from "../../editions/edition.ts";
import { type ErrorCode, type Failure, failure, type Result, success } from "../../errors.ts";
import { SECOND } from "../../time.ts";
import {
  type Approval,
  type Connection,
  type Generation,
  type Key,
  NEVER,
  ownKey,
  type Session,
  type Status,
  scopesOf,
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
  /** A browser. The id is hashed. */
  | { kind: "session"; id: string }
  /** An app that a person approved. It uses the same credential as the session that approved it. */
  | ({ kind: "grant"; scopes: string[] } & Approval)
  /** A caller that the operator vouches for. It uses the organization's own credential, and `null` is all its scopes. */
  | { kind: "service"; scopes: string[] | null }
  /** Anyone whom the partner's app vouches for. They use the own credential too, and `null` is its read scopes. */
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
  /** Names the credential, as in a lease. It is also about the time when that was stored. */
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

/** A holder that was found valid. */
export interface Admitted {
  standing: Standing;
  /** The key that its session was made with. Without one it uses the organization's own credential. */
  key: Key | undefined;
}

export interface Lease {
  /** The access token, or the API key. */
  accessToken: string;
  method: Method;
  scopes: string[];
  /** All that the credential holds, for the checks that we make on our own account. */
  connectionScopes: string[];
  scopedIds: boolean;
  /** `scopedIds` is only a guess, so no upsert may be sent. */
  idsUnknown?: boolean;
  /** The lists that were ever seen full. The object adds them, and the vault knows nothing of them. */
  fullLists?: string[];
  /** For how many milliseconds the token stays usable. */
  tokenMs: number;
  /** Names the credential: each consent and each key of an organization has a number of its own. */
  authorization: number;
  /** Names the access token. Qentrah's verdict is reported back with both numbers. */
  token: number;
  paused: boolean;
  /** The token replaced a refused one, so the vault wants to hear that Qentrah accepts it. */
  unproven: boolean;
  reuseMs: number;
}

function whyEnded(reason: Connection["reason"] | undefined): ErrorCode {
  return reason === "revoked" ? "connection_revoked" : "connection_not_found";
}

export function sessionOf(state: Connection | null, holder: Holder): Session | undefined {
  return holder.kind === "session" ? state?.sessions.find(({ id }) => id === holder.id) : undefined;
}

export function admit(state: Connection | null, holder: Holder, now: number, terms: Terms): Result<Admitted> {
  if (holder.kind === "member" && holder.teamId !== state?.teamId) return failure("connection_not_found");
  if (!state || state.status === "disconnected") return failure(whyEnded(state?.reason));
  const { status, generation, authorization, teamId } = state;
  const { method, serial } = authorization;
  const own = { status, generation, method, authorization: serial, teamId, scopes: scopesOf(state, terms) };
  if (holder.kind === "service" || holder.kind === "member") {
    const scopes = own.scopes.filter((scope) => isAllowed(holder, scope));
    const term = { consentedAt: authorization.at, expiresAt: authorization.endsAt ?? NEVER, reuseMs: LEASE_MS };
    return success({ standing: { ...own, ...term, scopes, user: null, provedLogin: false }, key: undefined });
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

  const used = { ...own, ...(key && standingOfKey(key, terms)) };
  const granted = session ? withinTerms(session.method, session.scopes, terms) : right.scopes;
  const standing = {
    ...used,
    scopes: used.scopes.filter((scope) => granted.includes(scope)),
    user: session?.user ?? null,
    provedLogin: session?.provedLogin ?? false,
    consentedAt,
    expiresAt,
    reuseMs: Math.min(LEASE_MS, expiresAt - now),
  };
  return success({ standing, key });
}

function standingOfKey(
  key: Key,
  terms: Terms,
): Pick<Standing, "status" | "generation" | "method" | "authorization" | "scopes"> {
  const scopes = withinTerms("api_key", key.scopes, terms);
  return { status: "connected", generation: key.generation, method: "api_key", authorization: key.serial, scopes };
}

const BACKOFF_MESSAGES: Record<NonNullable<Tokens["backoff"]>["fault"], string | undefined> = {
  client_refused: "Qentrah refuses this app's credentials. Check QENTRAH_CLIENT_ID and QENTRAH_CLIENT_SECRET.",
  app_suspended: undefined,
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
  const { method, scopes, reuseMs } = admitted.standing;
  const ids = { scopedIds: state.scopedIds !== false, idsUnknown: typeof state.scopedIds === "string" };
  const key = admitted.key ?? ownKey(state);
  if (key) {
    return success({
      accessToken: key.secret,
      method,
      scopes,
      connectionScopes: withinTerms(method, key.scopes, terms),
      ...ids,
      tokenMs: NEVER - now,
      authorization: key.serial,
      token: key.serial,
      paused: false,
      unproven: false,
      reuseMs,
    });
  }

  const tokens = tokensInUse(state);
  if (!tokens) return failure(state.reason === "revoked" ? "connection_revoked" : "connection_expired");
  if (!isUsable(tokens, now, refused)) return whyUnusable(tokens, read);
  // A lease stops at the start of the last fifth, so that the next read reaches the object and starts the refresh.
  const until = now < refreshTimeOf(tokens) ? refreshTimeOf(tokens) : lastUseOf(tokens);
  return success({
    accessToken: tokens.access,
    method,
    scopes,
    connectionScopes: scopesOf(state, terms),
    ...ids,
    tokenMs: lastUseOf(tokens) - now,
    authorization: state.authorization.serial,
    token: tokens.serial,
    paused: state.status === "paused",
    unproven: tokens.unproven,
    reuseMs: Math.min(reuseMs, until - now),
  });
}
