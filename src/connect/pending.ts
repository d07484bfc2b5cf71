import { continuesAccount } from "../access/account.ts";
import { requireManager } from "../access/members.ts";
import { KIB } from "../bytes.ts";
import { type AppContext, accountOf, type KnownMember, memberOf, runtimeOf } from "../http/context.ts";
import { clearCookie, readCookie, readCookies, writeCookie } from "../http/cookies.ts";
import { type Binding, digest, open, seal } from "../platform/sealing.ts";
import type { Challenge } from "../qentrah/oauth.ts";
import { MINUTE, SECOND } from "../time.ts";

/* Each authorization under way has a cookie of its own, so that tabs do not disturb each other. */

const PREFIX = "pending_";
/** Long enough for someone who must first sign up at Qentrah. */
const LIFE_MS = 30 * MINUTE;
const MAX_COOKIES = 5;
const MAX_CODES = 5;
/** With long `return_to` values, five would pass the 16 KiB of headers that many proxies allow. */
const MAX_BYTES = 8 * KIB;

export type Manager = Pick<KnownMember, "teamId" | "accountId">;

export interface Pending extends Challenge {
  format: 1;
  returnTo: string;
  /** When it was begun, or last finished. It expires 30 minutes later. */
  startedAt: number;
  /** Short hashes of the codes that have finished it. It is kept after that, for a reload or a second Allow. */
  codes?: string[];
  /** Who finished it: the hash of their `sub`, or their organization where Qentrah names no user. */
  person?: string;
  asksLogin?: true;
  /** The account of the mounting app that began it, where that app uses `bindToAccount`. */
  account?: string;
  /** The manager who began it, where that app uses `admitMembers`. */
  manager?: Manager;
  /** The organization that it may take from another team, once. */
  moves?: string;
}

async function shortHash(text: string): Promise<string> {
  return (await digest(text)).slice(0, 12);
}

async function nameFor(state: string): Promise<string> {
  return PREFIX + (await shortHash(state));
}

function bindingOf(name: string): Binding {
  return { purpose: "pending", subject: name };
}

async function openPending(c: AppContext, name: string, cookie: string): Promise<Pending | null> {
  const opened = await open<Pending>(runtimeOf(c).config.secrets, bindingOf(name), cookie);
  return opened.ok && Date.now() < opened.value.startedAt + LIFE_MS ? opened.value : null;
}

async function heldCookies(c: AppContext): Promise<{ name: string; cookie: string; pending: Pending | null }[]> {
  const cookies = readCookies(c, PREFIX).filter(([name]) => /^[\w-]+$/.test(name));
  return Promise.all(
    cookies.map(async ([name, cookie]) => ({ name, cookie, pending: await openPending(c, name, cookie) })),
  );
}

/** Makes room for a new cookie. Any that no longer open go, then the finished ones, then the oldest. */
async function makeRoom(c: AppContext, newBytes: number): Promise<void> {
  const worth = (pending: Pending | null): number => (pending ? pending.startedAt - (pending.codes ? LIFE_MS : 0) : 0);
  // Browsers send older cookies first, which settles a tie.
  const held = (await heldCookies(c)).reverse().sort((a, b) => worth(b.pending) - worth(a.pending));
  let bytes = newBytes;
  for (const [index, { name, cookie, pending }] of held.entries()) {
    bytes += cookie.length;
    if (!pending || index >= MAX_COOKIES - 1 || bytes > MAX_BYTES) clearCookie(c, name);
  }
}

async function sealPending(c: AppContext, pending: Pending): Promise<[name: string, cookie: string]> {
  const name = await nameFor(pending.state);
  return [name, await seal(runtimeOf(c).config.secrets, bindingOf(name), pending)];
}

export async function savePending(
  c: AppContext,
  started: Challenge & Pick<Pending, "returnTo" | "asksLogin" | "manager" | "moves">,
): Promise<void> {
  const [name, cookie] = await sealPending(c, { format: 1, ...started, account: accountOf(c), startedAt: Date.now() });
  await makeRoom(c, cookie.length);
  writeCookie(c, name, cookie, LIFE_MS / SECOND);
}

export function managerIn(member: KnownMember | undefined): Manager | undefined {
  return member && { teamId: member.teamId, accountId: member.accountId };
}

/**
 * The browser may not send the app's cookie on the return from Qentrah. If it does, it must be that of the manager who
 * began.
 */
async function continuesManager(c: AppContext, { manager }: Pending): Promise<boolean> {
  const present = await memberOf(c);
  if (!present) return present === undefined || manager !== undefined;
  if (present.teamId !== manager?.teamId || present.accountId !== manager.accountId) return false;
  return Boolean(await requireManager(c));
}

/** The authorization that this browser started with this `state`, if there is one. */
export async function findPending(c: AppContext, state: string): Promise<Pending | null> {
  const name = await nameFor(state);
  const cookie = readCookie(c, name);
  const pending = cookie ? await openPending(c, name, cookie) : null;
  const continues = pending?.state === state && (await continuesManager(c, pending));
  return continues && continuesAccount(c, pending.account) ? pending : null;
}

export async function markFinished(c: AppContext, pending: Pending, person: string, code?: string): Promise<void> {
  const codes = [...(pending.codes ?? []), ...(code ? [await shortHash(code)] : [])].slice(-MAX_CODES);
  // A manager who has been removed must not keep a sign-in open by finishing it again and again.
  const startedAt = pending.manager && pending.codes ? pending.startedAt : Date.now();
  writeCookie(
    c,
    ...(await sealPending(c, { ...pending, codes, person, startedAt, moves: undefined })),
    LIFE_MS / SECOND,
  );
}

export async function wasFinishedWith({ codes }: Pending, code: string): Promise<boolean> {
  return codes?.includes(await shortHash(code)) ?? false;
}

/** After signing out, the way back through the browser's history is closed too. */
export async function clearFinished(c: AppContext): Promise<void> {
  for (const { name, pending } of await heldCookies(c)) if (pending?.codes) clearCookie(c, name);
}
