import type { Context, Env as HonoEnv, MiddlewareHandler } from "hono";
import { EdgeError, invalidRequest } from "../errors.ts";
import { runAppCode } from "../http/app-code.ts";
import {
  type AppContext,
  findMemberWith,
  type KnownMember,
  memberOf,
  runtimeOf,
  setAccount,
  signInUrlOf,
} from "../http/context.ts";
import { goOnGuarded } from "../http/handed-on.ts";
import { accountHashOf } from "./account.ts";

/** Someone who is signed in to your own app. A number counts as the same id as its text. */
export interface Member {
  /** Your id for this customer. A company's own tool gives everyone the same one. */
  teamId: string | number;
  /** Your id for this person. */
  accountId: string | number;
  /** What they may do, within what the connection holds. By default, its read scopes. */
  scopes?: readonly string[];
  /** They may connect, reconnect and disconnect. It adds no scope. Default `false`. */
  manages?: boolean;
  /** They may approve an assistant, which then acts within their scopes. By default, the same as `manages`. */
  assistants?: boolean;
}

export interface AdmitMembersOptions {
  /** Your sign-in page, as a path or a URL. A signed-out visitor of our pages is sent there, with `return_to`. */
  signInUrl?: string;
}

/** Whatever `user && {...}` gives when there is no user. */
type Nobody = undefined | null | false | "" | 0;

/** A team's id names an object, and both ids travel in a cookie. */
const MAX_ID_LENGTH = 200;
export const TEAM_ID_RULE: string = `must be a number, or text of 1 to ${MAX_ID_LENGTH} characters`;

/** `undefined` for what cannot be the id of a team or an account. */
export function teamIdIn(value: unknown): string | undefined {
  const id = Number.isSafeInteger(value) ? String(value) : value;
  return typeof id === "string" && id !== "" && id.length <= MAX_ID_LENGTH && id.isWellFormed() ? id : undefined;
}

export function parseTeamId(value: unknown): string {
  const teamId = teamIdIn(value);
  if (teamId === undefined) throw invalidRequest(`teamId ${TEAM_ID_RULE}.`);
  return teamId;
}

function malformed(fault: string): never {
  throw new EdgeError("misconfigured", { message: `In the answer of the function given to admitMembers(), ${fault}.` });
}

/** In one order, so that members with the same scopes share what an isolate has cached. */
function parseScopes(scopes: unknown): string[] {
  const isList = Array.isArray(scopes) && scopes.every((scope) => typeof scope === "string" && !/\s/.test(scope));
  return isList ? [...new Set<string>(scopes)].sort() : malformed('scopes must be an array such as ["client:read"]');
}

function parseMember(answer: unknown): KnownMember | null {
  if (!answer) return null;
  const {
    teamId,
    accountId,
    scopes,
    manages = false,
    assistants = manages,
  } = Object(answer) as Record<keyof Member, unknown>;
  return {
    teamId: teamIdIn(teamId) ?? malformed(`teamId ${TEAM_ID_RULE}`),
    accountId: teamIdIn(accountId) ?? malformed(`accountId ${TEAM_ID_RULE}`),
    scopes: scopes === undefined ? null : parseScopes(scopes),
    manages: typeof manages === "boolean" ? manages : malformed("manages must be true or false"),
    assistants: typeof assistants === "boolean" ? assistants : malformed("assistants must be true or false"),
  };
}

/**
 * Lets everyone whom your app vouches for use the organization that their team has connected. Place it before our routes
 * and `requireOrganization()`. The function is called at most once in a request, and only by a route that needs it.
 *
 * @example
 * app.use(admitMembers(async (c) => {
 *   const user = await signedIn(c);
 *   return user && { teamId: user.teamId, accountId: user.id, manages: user.isOwner };
 * }));
 */
// biome-ignore lint/suspicious/noExplicitAny: It is Hono's own default, with which `c.get()` takes any name.
export function admitMembers<E extends HonoEnv = any>(
  signedIn: (c: Context<E>) => Member | Nobody | Promise<Member | Nobody>,
  { signInUrl }: AdmitMembersOptions = {},
): MiddlewareHandler<E> {
  if (
    signInUrl !== undefined &&
    !(/^(\/|https?:\/\/)/.test(signInUrl) && URL.canParse(signInUrl, "https://app.invalid"))
  ) {
    throw new EdgeError("misconfigured", {
      message: "The signInUrl of admitMembers() must be a path or an http(s) URL.",
    });
  }
  return (c, next) => {
    const ours = c as unknown as AppContext;
    findMemberWith(
      ours,
      () => runAppCode(ours, "admit_members.failed", {}, () => signedIn(c)).then(parseMember),
      signInUrl,
    );
    return goOnGuarded(c, "admitMembers", next);
  };
}

/** For the GET of one of our pages: a redirect to the mounting app's sign-in, if it has one and nobody is signed in. */
export async function sendToSignIn(c: AppContext): Promise<Response | undefined> {
  const signInUrl = signInUrlOf(c);
  if (!signInUrl || (await memberOf(c))) return undefined;
  const { appUrl } = runtimeOf(c).config;
  const [target, { pathname, search }] = [new URL(signInUrl, appUrl), new URL(c.req.url)];
  const isLocal = target.origin === appUrl;
  if (isLocal && target.pathname === pathname) return undefined;
  target.searchParams.set("return_to", (isLocal ? "" : appUrl) + pathname + search);
  return c.redirect(target.href);
}

/**
 * Guards what only a manager may do, and makes the browser's sessions count under their account alone. Without
 * `admitMembers` it lets anyone by, and gives `undefined`.
 */
export async function requireManager(c: AppContext): Promise<KnownMember | undefined> {
  const member = await memberOf(c);
  if (member === undefined) return undefined;
  if (!member?.manages) throw new EdgeError("manager_required");
  setAccount(c, await accountHashOf(member.accountId));
  return member;
}
