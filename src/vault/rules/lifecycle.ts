import type { IssuedTokens } from "../../qentrah/token-answers.ts";
import {
  type Authorization,
  type Connection,
  consentEndOf,
  type EndReason,
  type LapseReason,
  type Tokens,
} from "./connection.ts";
import { announce, type Moment, note } from "./history.ts";

export function storeTokens(
  issued: IssuedTokens,
  { clientId, spares }: Pick<Tokens, "clientId" | "spares">,
  { now, version }: Moment,
): Tokens {
  return {
    serial: version,
    clientId,
    access: issued.accessToken,
    refresh: issued.refreshToken,
    issuedAt: now,
    expiresAt: now + issued.lifeMs,
    unproven: false,
    presented: false,
    maybeSpent: false,
    spares,
    backoff: null,
  };
}

/** A connection that holds nothing yet, or nothing any more. */
export function emptyConnection(
  { organizationId, scopedIds }: Pick<Connection, "organizationId" | "scopedIds">,
  { now, version }: Moment,
): Connection {
  return {
    format: 1,
    organizationId,
    version,
    generation: version,
    status: "disconnected",
    reason: null,
    statusSince: now,
    authorization: { serial: version, at: now, method: "oauth", endsAt: null, user: null, scopes: [], warned: false },
    tokens: null,
    keys: [],
    hadConsent: false,
    sessions: [],
    consents: [],
    scopedIds,
    history: [],
    outbox: [],
  };
}

/** Has the organization use another credential. What that replaces is never revoked. */
export function connectWith(
  state: Connection,
  credential: Pick<Authorization, "serial" | "method" | "user" | "scopes">,
  moment: Moment,
): Connection {
  const { now, terms } = moment;
  const authorization = { ...credential, at: now, endsAt: consentEndOf(credential.method, now, terms), warned: false };
  const next = {
    ...state,
    status: "connected",
    reason: null,
    statusSince: now,
    authorization,
    purged: undefined,
  } as const;
  return announce(next, state.status === "disconnected" ? "connection.created" : "connection.renewed", moment);
}

export function requireReconnect(state: Connection, reason: LapseReason | EndReason, moment: Moment): Connection {
  const next: Connection = { ...state, status: "reconnect_required", reason, statusSince: moment.now };
  return announce(next, "connection.reconnect_required", moment);
}

/** Ends the grants that use the organization's credential. */
export function newGeneration({ version }: Moment): Pick<Connection, "generation" | "generationBeforeTeam"> {
  return { generation: version, generationBeforeTeam: undefined };
}

/** Ends the connection with every credential, session and grant. */
export function end(state: Connection, reason: EndReason, moment: Moment): Connection {
  if (state.status === "disconnected") return state;
  const next: Connection = {
    ...state,
    ...newGeneration(moment),
    status: "disconnected",
    reason,
    statusSince: moment.now,
    authorization: { ...state.authorization, user: null },
    tokens: null,
    keys: [],
    hadConsent: false,
    earlierGrants: undefined,
    sessions: [],
  };
  return announce(next, "connection.disconnected", moment);
}

/** What Qentrah's API made of an access token or a key. The numbers are those of the lease. */
export interface Report {
  verdict: "accepted" | "paused" | "expired" | "revoked" | "not_found";
  authorization: number;
  token: number;
}

/** Qentrah has accepted the consent's access token, and has said whether the connection is paused. */
export function noteAnswer(state: Connection, { verdict, token }: Report, { now }: Moment): Connection {
  const { tokens } = state;
  const next =
    tokens?.unproven && token === tokens.serial ? { ...state, tokens: { ...tokens, unproven: false } } : state;
  const status = verdict === "paused" ? "paused" : "connected";
  if (status === state.status) return next;
  return note(
    { ...next, status, statusSince: now },
    `connection.${status === "paused" ? status : "resumed"}`,
    null,
    now,
  );
}
