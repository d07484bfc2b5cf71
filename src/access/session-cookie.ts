import type { Config } from "../config.ts";
import { EdgeError } from "../errors.ts";
import { type AppContext, accountOf, runtimeOf } from "../http/context.ts";
import { clearCookie, cookiePrefixOf, readCookie, writeCookie } from "../http/cookies.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Env } from "../platform/env.ts";
import { IsolateCache } from "../platform/isolate-cache.ts";
import { digest, open, randomText, seal, wrongSecret } from "../platform/sealing.ts";
import { DAY, MINUTE, SECOND } from "../time.ts";
import { keyIdsInUse } from "../vault/rows.ts";
import { type Holder, LEASE_MS } from "../vault/rules/admission.ts";
import { type Caller, callerOf } from "./leases.ts";

export const MAX_ORGANIZATIONS = 10;

const NAME = "session";
const BINDING = { purpose: "session", subject: "session" };
/** The cookie outlives its sessions, so that an old one is told that it expired. */
const MAX_AGE_SECONDS = (30 * DAY) / SECOND;

/** A browser's session with one organization. */
export interface BrowserSession extends Caller {
  holder: Extract<Holder, { kind: "session" }>;
  /** Only the cookie has this; the server stores its hash. */
  secret: string;
  expiresAt: number;
  /** A hash of the mounting app's account that made it, where that app uses `bindToAccount`. */
  account?: string;
}

interface Payload {
  format: 1;
  sessions: [organizationId: string, secret: string, expiresAt: number, account?: string][];
}

const opened = new IsolateCache<{ config: Config; sessions: BrowserSession[] }>(CACHE_BYTES.cookies);
let keysInUse: { ids: string[]; until: number } | undefined;

async function sessionOf(stored: Payload["sessions"][number]): Promise<BrowserSession> {
  const [organizationId, secret, expiresAt, account] = stored;
  const holder = { kind: "session", id: await digest(secret) } as const;
  return { ...callerOf(organizationId, holder), holder, secret, expiresAt, account };
}

export function sessionCookieName(config: Config): string {
  return cookiePrefixOf(config) + NAME;
}

export function newSession(config: Config, organizationId: string): Promise<BrowserSession> {
  return sessionOf([organizationId, randomText(16), Date.now() + config.sessionMs]);
}

/** A cookie under a key that we lack is just old, unless connections are still sealed with that key. */
async function isStillInUse(env: Env, keyId: string): Promise<boolean> {
  if (!keysInUse || Date.now() >= keysInUse.until) {
    keysInUse = { ids: await keyIdsInUse(env), until: Date.now() + LEASE_MS };
  }
  return keysInUse.ids.includes(keyId);
}

async function openCookie(c: AppContext, header: string): Promise<BrowserSession[]> {
  const { env, config } = runtimeOf(c);
  const cookie = readCookie(c, NAME);
  if (!cookie) return [];
  const result = await open<Payload>(config.secrets, BINDING, cookie);
  if (!result.ok) {
    if (result.reason === "unknown_key" && (await isStillInUse(env, result.keyId))) throw wrongSecret();
    return [];
  }
  const sessions = await Promise.all(result.value.sessions.map(sessionOf));
  if (result.stale) await sealCookie(c, sessions);
  else opened.set(header, { config, sessions }, Date.now() + 10 * MINUTE, 500 * sessions.length);
  return sessions;
}

/** What the cookie claims for any account, last authorized first. A `Cookie` header seen lately is not parsed again. */
export function readAllSessions(c: AppContext, config: Config): BrowserSession[] | Promise<BrowserSession[]> {
  const header = c.req.header("Cookie") ?? "";
  const known = opened.get(header);
  return known?.config === config ? known.sessions : openCookie(c, header);
}

/** The sessions that count in this request: those that were made under its account. */
export function readSessions(c: AppContext, config: Config): BrowserSession[] | Promise<BrowserSession[]> {
  const own = (all: BrowserSession[]): BrowserSession[] => all.filter(({ account }) => account === accountOf(c));
  const all = readAllSessions(c, config);
  return Array.isArray(all) ? own(all) : all.then(own);
}

async function sealCookie(c: AppContext, sessions: BrowserSession[]): Promise<void> {
  if (sessions.length === 0) return clearSessions(c);
  const payload: Payload = {
    format: 1,
    sessions: sessions.map(({ organizationId, secret, expiresAt, account }) =>
      account ? [organizationId, secret, expiresAt, account] : [organizationId, secret, expiresAt],
    ),
  };
  writeCookie(c, NAME, await seal(runtimeOf(c).config.secrets, BINDING, payload), MAX_AGE_SECONDS);
}

/** Replaces the sessions of this request's account. Those of others who share the browser stay while there is room. */
export async function writeSessions(c: AppContext, sessions: BrowserSession[]): Promise<void> {
  const account = accountOf(c);
  const others = (await readAllSessions(c, runtimeOf(c).config)).filter((session) => session.account !== account);
  await sealCookie(c, [...sessions.map((session) => ({ ...session, account })), ...others].slice(0, MAX_ORGANIZATIONS));
}

export function clearSessions(c: AppContext): void {
  clearCookie(c, NAME);
}

/** The browser's session with a named organization, or else with the one that it authorized last. */
export function chooseSession(sessions: BrowserSession[], organizationId: string | undefined): BrowserSession {
  const session = organizationId ? sessions.find((held) => held.organizationId === organizationId) : sessions[0];
  if (!session) throw new EdgeError(sessions.length > 0 ? "wrong_organization" : "connection_not_found");
  if (Date.now() >= session.expiresAt) throw new EdgeError("connection_expired");
  return session;
}
