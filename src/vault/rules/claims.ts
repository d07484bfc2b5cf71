import { type Connection, ownKey, tokensInUse } from "./connection.ts";
import { type Moment, note } from "./history.ts";
import { addKey, type OfferedKey } from "./keys.ts";
import { authorize, type Consent, end } from "./lifecycle.ts";
import { keepReserves } from "./reserves.ts";
import { isByOperator, isRepeated, type SignIn } from "./sessions.ts";
import { keepSpares } from "./spares.ts";

/*
 * Whose a connection is. A team uses only a credential that one of its own managers brought, or that the operator gave
 * it. Otherwise a key with one right would open all of an organization that someone else has connected.
 */

export type Claim =
  | { type: "authorized"; consent: Consent }
  | { type: "key_offered"; key: OfferedKey }
  /** The operator gives a connection that has no team to one. */
  | { type: "adopted"; organizationId: string; teamId: string };

export type ClaimRefusal = "too_many_keys" | "team_has_another" | "held_by_consent" | "held_by_key";

/** `keyName` is Qentrah's name for the key that is in the way. */
export type Refused = { refusal: ClaimRefusal; keyName?: string | null };

/** `own`: the credential became the organization's own. */
export type ClaimAnswer = { refusal?: undefined; own: boolean } | Refused;

export function partiesOf(claim: Claim): Pick<SignIn, "organizationId" | "teamId"> {
  return claim.type === "authorized" ? claim.consent : claim.type === "key_offered" ? claim.key : claim;
}

/** The team that holds the connection now. */
export function teamOf(state: Connection | null): string | undefined {
  return state?.status === "disconnected" ? undefined : state?.teamId;
}

function consentWorks(state: Connection, now: number): boolean {
  return tokensInUse(state) !== null && now < (state.authorization.endsAt ?? Infinity);
}

/** What keeps a claim from a connection that is not its team's. A sign-in for no team meets the same rules. */
function obstacleTo(state: Connection, claim: Claim, now: number): Refused | undefined {
  const hasTeam = state.teamId !== undefined;
  const works = consentWorks(state, now);
  if (claim.type === "authorized") return hasTeam && works ? { refusal: "held_by_consent" } : undefined;
  const key = ownKey(state);
  const held: Refused = key ? { refusal: "held_by_key", keyName: key.name } : { refusal: "held_by_consent" };
  if (claim.type === "adopted" || isByOperator(claim.key)) return hasTeam ? held : undefined;
  // Another team's owner is expected back after a lapse, and a key does not show who pasted it.
  return key || (hasTeam ? state.authorization.method === "oauth" : works) ? held : undefined;
}

function bring(state: Connection, claim: Claim, moment: Moment): Connection | null {
  if (claim.type === "authorized") return authorize(state, claim.consent, moment);
  return claim.type === "key_offered" ? addKey(state, claim.key, moment) : note(state, "team.set", null, moment.now);
}

export interface Claimed {
  state: Connection;
  refused?: Refused;
  /** Another team's connection was ended first. */
  displaces?: boolean;
}

export function claim(state: Connection, claimed: Claim, moment: Moment): Claimed {
  const { teamId } = partiesOf(claimed);
  const signIn = claimed.type === "authorized" ? claimed.consent : claimed.type === "key_offered" ? claimed.key : null;
  const isConnected = state.status !== "disconnected";
  if (signIn ? isRepeated(state, signIn) : !isConnected || state.teamId === teamId) return { state };

  const changesHands = isConnected && state.teamId !== teamId;
  const refused = changesHands && obstacleTo(state, claimed, moment.now);
  if (refused) return { state, refused };
  const displaces = changesHands && state.teamId !== undefined;
  const next = bring({ ...(displaces ? end(state, "user", moment) : state), teamId }, claimed, moment);
  if (!next) return { state, refused: { refusal: "too_many_keys" } };
  if (!changesHands || !signIn) return { state: next };
  // Nobody brought the spares or the keys in reserve for this team. Only an adoption gives it those too.
  const withoutSpares = keepSpares(next, () => false);
  return { state: keepReserves(withoutSpares, () => false), displaces };
}
