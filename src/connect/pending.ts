import { KIB } from "../bytes.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { clearCookie, readCookie, readCookies, writeCookie } from "../http/cookies.ts";
import { type Binding, digest, open, seal } from "../platform/sealing.ts";
import type { Challenge } from "../qentrah/oauth.ts";
import { MINUTE, SECOND } from "../time.ts";

/* Each authorization under way has a cookie of its own, so that tabs do not disturb each other. */

const PREFIX = "pending_";
const LIFE_MS = 10 * MINUTE;
const MAX_COOKIES = 5;
/** With long `return_to` values, five would pass the 16 KiB of headers that many proxies allow. */
const MAX_BYTES = 8 * KIB;

export interface Pending extends Challenge {
  format: 1;
  returnTo: string;
  startedAt: number;
}

async function nameFor(state: string): Promise<string> {
  return PREFIX + (await digest(state)).slice(0, 12);
}

function bindingOf(name: string): Binding {
  return { purpose: "pending", subject: name };
}

async function openPending(c: AppContext, name: string, cookie: string): Promise<Pending | null> {
  const opened = await open<Pending>(runtimeOf(c).config.secrets, bindingOf(name), cookie);
  return opened.ok && Date.now() < opened.value.startedAt + LIFE_MS ? opened.value : null;
}

/** Clears the oldest cookies, and any that no longer open, to make room for a new one. */
async function makeRoom(c: AppContext, newBytes: number): Promise<void> {
  const held = await Promise.all(
    readCookies(c, PREFIX)
      .filter(([name]) => /^[\w-]+$/.test(name))
      .map(async ([name, cookie]) => ({
        name,
        cookie,
        startedAt: (await openPending(c, name, cookie))?.startedAt ?? 0,
      })),
  );
  // Browsers send older cookies first, which settles a tie.
  held.reverse().sort((a, b) => b.startedAt - a.startedAt);
  let bytes = newBytes;
  for (const [index, { name, cookie, startedAt }] of held.entries()) {
    bytes += cookie.length;
    if (startedAt === 0 || index >= MAX_COOKIES - 1 || bytes > MAX_BYTES) clearCookie(c, name);
  }
}

export async function savePending(c: AppContext, challenge: Challenge, returnTo: string): Promise<void> {
  const name = await nameFor(challenge.state);
  const pending: Pending = { format: 1, ...challenge, returnTo, startedAt: Date.now() };
  const cookie = await seal(runtimeOf(c).config.secrets, bindingOf(name), pending);
  await makeRoom(c, cookie.length);
  writeCookie(c, name, cookie, LIFE_MS / SECOND);
}

/** The authorization that this browser started with this `state`, if there is one. */
export async function findPending(c: AppContext, state: string): Promise<Pending | null> {
  const name = await nameFor(state);
  const cookie = readCookie(c, name);
  const pending = cookie ? await openPending(c, name, cookie) : null;
  return pending?.state === state ? pending : null;
}

export async function clearPending(c: AppContext, { state }: Pending): Promise<void> {
  clearCookie(c, await nameFor(state));
}
