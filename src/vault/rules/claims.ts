import { type Connection, type Key, keyInUse, tokensInUse } from "./connection.ts";
import { addConsent, addKey, bringerOf } from "./credentials.ts";
import { type Moment, note } from "./history.ts";
import { end } from "./lifecycle.ts";
import { type Consent, isRepeated, type OfferedKey, type SignIn } from "./sessions.ts";
import { revocable } from "./spares.ts";
import type { Step } from "./step.ts";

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

/** `keyName` is Qentrah's name for the key in the way. With `isFinal`, asking Qentrah about that key must not help. */
export type Refused = { refusal: ClaimRefusal; keyName?: string | null; isFinal?: boolean };

/** `own`: the organization now uses the credential. */
export type ClaimAnswer = { refusal?: undefined; own: boolean } | Refused;

export function partiesOf(claim: Claim): Pick<SignIn, "organizationId" | "teamId"> {
  return claim.type === "authorized" ? claim.consent : claim.type === "key_offered" ? claim.key : claim;
}

/** The team that holds the connection now. */
export function teamOf(state: Connection | null): string | undefined {
  return state?.status === "disconnected" ? undefined : state?.teamId;
}

/** Why a sign-in may not take a connection that another team, or no team, holds. `undefined` if it may. */
function obstacleTo(state: Connection, claim: Claim, now: number): Refused | undefined {
  const hasTeam = state.teamId !== undefined;
  const [key, tokens] = [keyInUse(state), tokensInUse(state)];
  const byConsent: Refused = { refusal: "held_by_consent" };
  const held: Refused = key ? { refusal: "held_by_key", keyName: key.name } : byConsent;
  const consentWorks = tokens && now < (state.authorization.endsAt ?? Infinity);
  if (claim.type === "authorized") return hasTeam && consentWorks && !claim.consent.move ? byConsent : undefined;
  if (claim.type === "adopted" || bringerOf(claim.key) === "operator") return hasTeam ? held : undefined;
  // Anyone may hold a key, so a key cannot take an organization from a team whose owner has consented.
  if (hasTeam && state.hadConsent) return { ...byConsent, isFinal: !tokens };
  return key || tokens ? held : undefined;
}

/** An adoption gives the team every shared credential. After a sign-in, it has only the one that was brought for it. */
function gainTeam(state: Connection, { type }: Claim, { version }: Moment): Connection {
  const next = { ...state, teamSince: version, generation: version, generationBeforeTeam: state.generation };
  if (type !== "adopted") {
    return { ...next, tokens: null, hadConsent: false, keys: state.keys.map((key) => ({ ...key, shared: false })) };
  }
  const isGiven = ({ shared, broughtBy }: Key): boolean => shared && broughtBy !== "operator";
  return { ...next, keys: state.keys.map((key) => (isGiven(key) ? { ...key, broughtBy: "team" } : key)) };
}

function bring(state: Connection, claim: Claim, moment: Moment): Connection | null {
  if (claim.type === "authorized") return addConsent(state, claim.consent, moment);
  return claim.type === "key_offered" ? addKey(state, claim.key, moment) : note(state, "team.set", null, moment.now);
}

export function claim(state: Connection, claimed: Claim, moment: Moment): Step & { refused?: Refused } {
  const { teamId } = partiesOf(claimed);
  const signIn = claimed.type === "authorized" ? claimed.consent : claimed.type === "key_offered" ? claimed.key : null;
  const isConnected = state.status !== "disconnected";
  if (signIn ? isRepeated(state, signIn) : !isConnected || state.teamId === teamId) return { state };

  const changesHands = isConnected && state.teamId !== teamId;
  const refused = changesHands && obstacleTo(state, claimed, moment.now);
  if (refused) return { state, refused };
  const displaces = changesHands && state.teamId !== undefined;
  const cleared = displaces ? end(state, "user", moment) : changesHands ? gainTeam(state, claimed, moment) : state;
  const leftTeamAt = state.teamId !== undefined && state.teamId !== teamId ? moment.now : state.leftTeamAt;
  const next = bring({ ...cleared, teamId, leftTeamAt }, claimed, moment);
  if (!next) return { state, refused: { refusal: "too_many_keys" } };
  return { state: next, revoke: displaces ? revocable(state, moment) : [] };
}
