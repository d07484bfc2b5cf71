import type { IssuedTokens } from "../../qentrah/token-answers.ts";
import {
  type Authorization,
  type Connection,
  consentEndOf,
  type EndReason,
  type Key,
  type LapseReason,
  type Terms,
  type Tokens,
  tokensInUse,
} from "./connection.ts";
import { announce, type Moment, note } from "./history.ts";
import { keepReserves, reserveOwnKey, reservesOf } from "./reserves.ts";
import { addSession, type SignIn } from "./sessions.ts";
import { sparesAfterConsent } from "./spares.ts";

/** A consent at Qentrah. */
export interface Consent extends SignIn {
  tokens: IssuedTokens;
  /** The client that exchanged the code. A Worker of an earlier release does not say. */
  clientId?: string;
}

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
    sessions: [],
    consents: [],
    scopedIds,
    history: [],
    outbox: [],
  };
}

/** Gives the organization a new credential of its own. What that replaces is never revoked. */
function connectWith(
  state: Connection,
  credential: Pick<Authorization, "serial" | "method" | "user" | "scopes" | "followsConsent">,
  tokens: Tokens | null,
  moment: Moment,
): Connection {
  const { now, terms } = moment;
  const endsAt = consentEndOf(credential.method, now, terms);
  const authorization = { ...credential, at: now, endsAt, warned: false };
  const next: Connection = {
    ...state,
    status: "connected",
    reason: null,
    statusSince: now,
    authorization,
    tokens,
    purged: undefined,
  };
  return announce(next, state.status === "disconnected" ? "connection.created" : "connection.renewed", moment);
}

export function makeOwn(state: Connection, { serial, scopes }: Key, moment: Moment): Connection {
  const before = state.authorization;
  const followsConsent = state.status !== "disconnected" && (before.followsConsent ?? before.method === "oauth");
  const taken = keepReserves(state, (key) => key.serial !== serial);
  return connectWith(taken, { serial, method: "api_key", user: null, scopes, followsConsent }, null, moment);
}

/** A consent always becomes the organization's own credential. Tokens that it replaces may be kept as spares. */
export function authorize(state: Connection, consent: Consent, moment: Moment): Connection {
  const serial = moment.version;
  const { user, scopes, clientId = moment.terms.clientId } = consent;
  const spares = sparesAfterConsent(state, { scopes, clientId }, moment.now);
  const tokens = storeTokens(consent.tokens, { clientId, spares }, moment);
  const cleared = reserveOwnKey(state, consent, serial, moment);
  const connected = connectWith(cleared, { serial, method: "oauth", user, scopes }, tokens, moment);
  return addSession(connected, consent, undefined, moment);
}

/** The organization's own credential has gone. A key returns from the reserve, or else it must reconnect. */
export function loseCredential(state: Connection, reason: LapseReason | EndReason, moment: Moment): Connection {
  const [reserve] = reservesOf(state);
  if (reserve) return makeOwn(note(state, "key.returned", reason, moment.now), reserve, moment);
  const next: Connection = { ...state, status: "reconnect_required", reason, statusSince: moment.now, tokens: null };
  return announce(next, "connection.reconnect_required", moment);
}

/** Drops a consent's tokens. Its sessions and grants work again after a reconnect. */
export function lapse(state: Connection, reason: LapseReason, moment: Moment): Connection {
  return state.tokens ? loseCredential(state, reason, moment) : state;
}

/** The connection uses a consent though the edition has no OAuth, or is held back for that though it now has. */
export function editionHasChanged(state: Connection | null, { oauth }: Terms): boolean {
  return Boolean(state?.tokens) && (state?.reason === "oauth_unsupported") !== (oauth === null);
}

/** The tokens are kept, so that a wrong QENTRAH_EDITION costs nothing once it is put right. */
export function followEdition(state: Connection, moment: Moment): Connection {
  if (!editionHasChanged(state, moment.terms)) return state;
  const next = { ...state, statusSince: moment.now };
  return moment.terms.oauth
    ? announce({ ...next, status: "connected", reason: null }, "connection.renewed", moment)
    : announce(
        { ...next, status: "reconnect_required", reason: "oauth_unsupported" },
        "connection.reconnect_required",
        moment,
      );
}

/** Ends the connection with every credential, session and grant. */
export function end(state: Connection, reason: EndReason, moment: Moment): Connection {
  if (state.status === "disconnected") return state;
  const next: Connection = {
    ...state,
    generation: moment.version,
    status: "disconnected",
    reason,
    statusSince: moment.now,
    authorization: { ...state.authorization, user: null },
    tokens: null,
    keys: [],
    earlierGrants: undefined,
    sessions: [],
  };
  return announce(next, "connection.disconnected", moment);
}

/** Ends a consent that Qentrah has revoked, with its sessions and grants. Personal keys go on working. */
function endConsent(state: Connection, reason: EndReason, moment: Moment): Connection {
  if (state.keys.length === 0) return end(state, reason, moment);
  const sessions = state.sessions.filter(({ key }) => key !== undefined);
  const authorization = { ...state.authorization, user: null };
  return loseCredential({ ...state, generation: moment.version, sessions, authorization }, reason, moment);
}

/** What Qentrah's API made of an access token or a key. The numbers are those of the lease. */
export interface Report {
  verdict: "accepted" | "paused" | "expired" | "revoked" | "not_found";
  authorization: number;
  token: number;
}

export function reportOnTokens(state: Connection, report: Report, moment: Moment): Connection {
  const { verdict, authorization, token } = report;
  const tokens = tokensInUse(state);
  if (!tokens || authorization !== state.authorization.serial) return state;
  if (verdict === "expired") return lapse(state, verdict, moment);
  if (verdict === "revoked" || verdict === "not_found") return endConsent(state, verdict, moment);

  const proven = tokens.unproven && token === tokens.serial;
  const next = proven ? { ...state, tokens: { ...tokens, unproven: false } } : state;
  const reported = verdict === "paused" ? "paused" : "connected";
  if (reported === state.status) return next;
  const type = reported === "paused" ? "connection.paused" : "connection.resumed";
  return note({ ...next, status: reported, statusSince: moment.now }, type, null, moment.now);
}
