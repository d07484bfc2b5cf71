import type { Method } from "../../editions/edition.ts";
import { type Failure, failure, type Result, success } from "../../errors.ts";
import { SECOND } from "../../time.ts";
import {
  type Connection,
  NEVER,
  type Status,
  scopesOf,
  type Terms,
  type Tokens,
  tokensInUse,
  withinTerms,
} from "./connection.ts";
import { isUsable, lastUseOf, refreshTimeOf } from "./refresh.ts";

/** How long an isolate may reuse an answer of the object. */
export const LEASE_MS: number = 5 * SECOND;

/** By what right a caller uses a connection. */
export type Holder =
  /** A browser. The id is hashed. */
  | { kind: "session"; id: string }
  /** An app that a person approved. It rests on that person's consent. */
  | { kind: "grant"; generation: number; scopes: string[]; consentedAt: number; expiresAt: number }
  /** A caller that the operator vouches for. `null` is every scope of the connection. */
  | { kind: "service"; scopes: string[] | null };

/** Where a valid holder stands. */
export interface Standing {
  status: Exclude<Status, "disconnected">;
  method: Method;
  /** The overlap of what the holder was granted and what the connection holds. */
  scopes: string[];
  generation: number;
  /** The hashed Qentrah user behind a session. */
  user: string | null;
  consentedAt: number;
  expiresAt: number;
  /** For how many milliseconds this answer may be reused. */
  reuseMs: number;
}

export interface Lease {
  /** The access token, or the API key. */
  accessToken: string;
  method: Method;
  scopes: string[];
  /** All that the connection holds, for the checks that we make on our own account. */
  connectionScopes: string[];
  scopedIds: boolean;
  /** `scopedIds` is only a guess, so no upsert may be sent. */
  idsUnknown?: boolean;
  /** For how many milliseconds the token stays usable. */
  tokenMs: number;
  /** Serials, by which Qentrah's verdict is reported back. */
  authorization: number;
  token: number;
  paused: boolean;
  unproven: boolean;
  reuseMs: number;
}

export function admit(state: Connection | null, holder: Holder, now: number, terms: Terms): Result<Standing> {
  if (!state || state.status === "disconnected") {
    return failure(state?.reason === "revoked" ? "connection_revoked" : "connection_not_found");
  }
  const { status, generation, authorization } = state;
  const { method } = authorization;
  const held = (granted: string[] | null): string[] =>
    scopesOf(state, terms).filter((scope) => granted?.includes(scope) ?? true);
  if (holder.kind === "service") {
    const term = { consentedAt: authorization.at, expiresAt: authorization.endsAt ?? NEVER, reuseMs: LEASE_MS };
    return success({ status, method, generation, scopes: held(holder.scopes), user: null, ...term });
  }

  const session = holder.kind === "session" ? state.sessions.find(({ id }) => id === holder.id) : undefined;
  const right = holder.kind === "grant" && holder.generation === generation ? holder : session;
  if (!right) return failure("connection_not_found");
  const { consentedAt } = right;
  const expiresAt = Math.min(right.expiresAt, consentedAt + terms.sessionMs);
  if (now >= expiresAt) return failure("connection_expired");
  const term = { consentedAt, expiresAt, reuseMs: Math.min(LEASE_MS, expiresAt - now) };
  const scopes = held(session ? withinTerms(session.method, session.scopes, terms) : right.scopes);
  return success({ status, method, generation, scopes, user: session?.user ?? null, ...term });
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

export function leaseFor(state: Connection, standing: Standing, read: Read, terms: Terms): Result<Lease> {
  const tokens = tokensInUse(state);
  const { now, refused } = read;
  if (!tokens) return failure("connection_expired");
  if (!isUsable(tokens, now, refused)) return whyUnusable(tokens, read);
  // A lease stops at the start of the last fifth, so that the next read reaches the object and starts the refresh.
  const until = now < refreshTimeOf(tokens) ? refreshTimeOf(tokens) : lastUseOf(tokens);
  return success({
    accessToken: tokens.access,
    method: state.authorization.method,
    scopes: standing.scopes,
    connectionScopes: scopesOf(state, terms),
    scopedIds: state.scopedIds !== false,
    idsUnknown: typeof state.scopedIds === "string",
    tokenMs: lastUseOf(tokens) - now,
    authorization: state.authorization.serial,
    token: tokens.serial,
    paused: state.status === "paused",
    unproven: tokens.unproven,
    reuseMs: Math.min(standing.reuseMs, until - now),
  });
}
