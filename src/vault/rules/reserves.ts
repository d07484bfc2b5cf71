import { type Connection, type Key, ownKey } from "./connection.ts";
import type { Moment } from "./history.ts";
import { isByOperator, type SignIn } from "./sessions.ts";

/* A key that has been the organization's own stays in reserve, and returns when its successor goes. */

const MAX_RESERVES = 3;

/** The one that returns first comes first. */
export function reservesOf({ keys }: Pick<Connection, "keys">): Key[] {
  return keys.filter(({ reservedAt }) => reservedAt).sort((a, b) => Number(b.reservedAt) - Number(a.reservedAt));
}

/** A key that leaves the reserve is a personal one, and stays only while somebody uses it. */
export function keepReserves(state: Connection, keep: (key: Key) => boolean): Connection {
  const keys = state.keys.map((key) => (key.reservedAt && !keep(key) ? { ...key, reservedAt: undefined } : key));
  return { ...state, keys };
}

/** Whether this sign-in comes from whoever brought the key: the same browser, the same team, or the operator again. */
function comesFromHolder(state: Connection, key: Key, signIn: SignIn): boolean {
  if (key.byOperator || isByOperator(signIn)) return key.byOperator && isByOperator(signIn);
  if (signIn.teamId !== undefined || key.pastedIn === signIn.replaces) return true;
  return state.sessions.some((session) => session.id === signIn.replaces && session.key === key.serial);
}

/** Makes way for a sign-in whose credential, with this serial, is about to become the organization's own. */
export function reserveOwnKey(state: Connection, signIn: SignIn, serial: number, { version }: Moment): Connection {
  const own = ownKey(state);
  const keys = state.keys.map((key) => (key === own ? { ...key, reservedAt: version } : key));
  const left = reservesOf({ keys }).filter((key) => key.serial !== serial && !comesFromHolder(state, key, signIn));
  // The earliest always stays, or a few keys that last for hours would push out one that lasts for ever.
  const kept = [...left.slice(0, MAX_RESERVES - 1), left.at(-1)];
  return keepReserves({ ...state, keys }, (key) => kept.includes(key));
}
