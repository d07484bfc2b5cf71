import type { Context } from "hono";
import { configIn, type ParsedSettings, settingsOf } from "../config.ts";
import { lazy } from "../lazy.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { type LogFields, log } from "../telemetry/log.ts";

export interface AppEnv {
  Bindings: Env;
}

/** What we keep for one request. It is kept off Hono's variables, which belong to the app that mounts us. */
const VISIT: unique symbol = Symbol("qentrah-edge");

interface Visit {
  settings: ParsedSettings;
  runtime?: Runtime;
  /** What the request's log line will say. */
  notes?: LogFields;
  /** A hash of the mounting app's account that this request is made under. */
  account?: string;
  /** Under `admitMembers`: asks the mounting app who is signed in, the first time only. */
  askMember?: () => Promise<KnownMember | null>;
  /** Under `admitMembers`: the mounting app's sign-in page. */
  signInUrl?: string;
  /** Its answer, once a route has needed it. */
  member?: KnownMember | null;
}

/** What the mounting app has said of a person, after it has been checked. */
export interface KnownMember {
  teamId: string;
  accountId: string;
  /** Sorted. `null` is the read scopes of the connection. */
  scopes: string[] | null;
  manages: boolean;
  assistants: boolean;
}

export type AppContext = Context<AppEnv>;

/** The settings are read here, once for each request, and then travel with its context. */
function visitOf(c: AppContext & { [VISIT]?: Visit }): Visit {
  c[VISIT] ??= { settings: settingsOf(c.env) };
  return c[VISIT];
}

/** For what must work with a bad setting too. */
export function settingsIn(c: AppContext): ParsedSettings {
  return visitOf(c).settings;
}

/** What a door passes on to the code behind it. Throws `misconfigured` when a setting is bad. */
export function runtimeOf(c: AppContext): Runtime {
  const visit = visitOf(c);
  visit.runtime ??= { env: c.env, config: configIn(visit.settings), ctx: c.executionCtx };
  return visit.runtime;
}

export function accountOf(c: AppContext): string | undefined {
  return visitOf(c).account;
}

export function setAccount(c: AppContext, account: string | undefined): void {
  visitOf(c).account = account;
}

export function hasTeams(c: AppContext): boolean {
  return visitOf(c).askMember !== undefined;
}

/** Gives `null` when nobody is signed in, and `undefined` without `admitMembers`. */
export function memberOf(c: AppContext): Promise<KnownMember | null> | undefined {
  return visitOf(c).askMember?.();
}

/** The member that this request has been found to come from. It asks nobody. */
export function knownMemberOf(c: AppContext): KnownMember | undefined {
  return visitOf(c).member ?? undefined;
}

export function findMemberWith(c: AppContext, ask: () => Promise<KnownMember | null>, signInUrl?: string): void {
  const visit = visitOf(c);
  visit.signInUrl = signInUrl;
  visit.askMember = lazy(async () => {
    visit.member = await ask();
    return visit.member;
  });
}

export function signInUrlOf(c: AppContext): string | undefined {
  return visitOf(c).signInUrl;
}

/** Adds to the request's log line. */
export function note(c: AppContext, fields: LogFields): void {
  const visit = visitOf(c);
  visit.notes = { ...visit.notes, ...fields };
}

export function logRequest(c: AppContext, status: number, fields: LogFields): void {
  log(status >= 500 ? "error" : "info", "request", { ...fields, status, ...visitOf(c).notes });
}
