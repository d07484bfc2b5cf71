import type { Context } from "hono";
import { configIn, type ParsedSettings, settingsOf } from "../config.ts";
import { EdgeError } from "../errors.ts";
import { lazy } from "../lazy.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { type LogFields, log } from "../telemetry/log.ts";
import { executionContextOf, type Guard, guardedContextOf, isSameRequest, mayHaveRun } from "./handed-on.ts";
import { noteReader } from "./read-before.ts";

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
  /** A hash of the mounting app's account that this request is made under, or `LOST`. */
  account?: string | typeof LOST;
  /** Under `admitMembers`. */
  members?: Members;
}

/** `bindToAccount` ran for another request, of which this may be an altered copy. */
const LOST: unique symbol = Symbol("lost");

interface Members {
  /** Asks the mounting app who is signed in, the first time only. */
  ask: () => Promise<KnownMember | null>;
  /** Its answer, once a route has needed it. */
  member?: KnownMember | null;
  /** The mounting app's sign-in page. */
  signInUrl?: string;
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

function lostGuard(guard: Guard): EdgeError {
  return new EdgeError("misconfigured", {
    message: `${guard}() cannot follow a request that was changed on its way to qentrah-edge. Mount createApp() with app.route(), or pass c.req.raw and c.executionCtx to its fetch() as they are.`,
  });
}

/** A guard that ran in an outer app stays in force. Where its answer cannot be trusted, whatever needs it fails. */
function newVisit(c: AppContext): Visit {
  const settings = settingsOf(c.env);
  const guarded = guardedContextOf(c);
  // This also notes the outer request as the one that has the body, should its middleware have read that.
  const outer = guarded && visitOf(guarded as unknown as AppContext);
  if (guarded && isSameRequest(guarded, c)) return { settings, account: outer?.account, members: outer?.members };
  const isAccountLost = outer ? outer.account !== undefined : mayHaveRun(c, "bindToAccount");
  const areMembersLost = outer ? outer.members !== undefined : mayHaveRun(c, "admitMembers");
  return {
    settings,
    account: isAccountLost ? LOST : undefined,
    members: areMembersLost ? { ask: () => Promise.reject(lostGuard("admitMembers")) } : undefined,
  };
}

/** The settings are read here, once for each request, and then travel with its context. */
function visitOf(c: AppContext & { [VISIT]?: Visit }): Visit {
  c[VISIT] ??= newVisit(c);
  noteReader(c.req);
  return c[VISIT];
}

function noExecutionContext(): never {
  throw new EdgeError("misconfigured", {
    message:
      "qentrah-edge was called without an execution context. Pass c.executionCtx as the third argument of fetch().",
  });
}

/** For what must work with a bad setting too. */
export function settingsIn(c: AppContext): ParsedSettings {
  return visitOf(c).settings;
}

/** What a door passes on to the code behind it. Throws `misconfigured` when a setting is bad. */
export function runtimeOf(c: AppContext): Runtime {
  const visit = visitOf(c);
  visit.runtime ??= {
    env: c.env,
    config: configIn(visit.settings),
    ctx: executionContextOf(c) ?? noExecutionContext(),
  };
  return visit.runtime;
}

export function accountOf(c: AppContext): string | undefined {
  const { account } = visitOf(c);
  if (account === LOST) throw lostGuard("bindToAccount");
  return account;
}

export function setAccount(c: AppContext, account: string | undefined): void {
  visitOf(c).account = account;
}

export function hasTeams(c: AppContext): boolean {
  return visitOf(c).members !== undefined;
}

/** Gives `null` when nobody is signed in, and `undefined` without `admitMembers`. */
export function memberOf(c: AppContext): Promise<KnownMember | null> | undefined {
  return visitOf(c).members?.ask();
}

/** The member that this request has been found to come from. It asks nobody. */
export function knownMemberOf(c: AppContext): KnownMember | undefined {
  return visitOf(c).members?.member ?? undefined;
}

export function findMemberWith(c: AppContext, ask: () => Promise<KnownMember | null>, signInUrl?: string): void {
  const members: Members = {
    signInUrl,
    ask: lazy(async () => {
      members.member = await ask();
      return members.member;
    }),
  };
  visitOf(c).members = members;
}

export function signInUrlOf(c: AppContext): string | undefined {
  return visitOf(c).members?.signInUrl;
}

/** Adds to the request's log line. */
export function note(c: AppContext, fields: LogFields): void {
  const visit = visitOf(c);
  visit.notes = { ...visit.notes, ...fields };
}

export function logRequest(c: AppContext, status: number, fields: LogFields): void {
  log(status >= 500 ? "error" : "info", "request", { ...fields, status, ...visitOf(c).notes });
}
