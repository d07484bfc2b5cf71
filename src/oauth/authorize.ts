import type { Client } from "../grants/clients.ts";
import { carry, park, requestUnder } from "../grants/parked-requests.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { readCookie, writeCookie } from "../http/cookies.ts";
import { limitRate } from "../http/limits.ts";
import { digest } from "../platform/sealing.ts";
import { findApprover } from "./approver.ts";
import { type AuthorizationRequest, checkRecipient, parseRequest } from "./authorization-request.ts";
import { askConsent } from "./consent-form.ts";
import { OAuthError } from "./errors.ts";
import { failed } from "./failures.ts";
import { optional, readForm, required } from "./parameters.ts";
import { PATHS } from "./paths.ts";
import { spendQuota } from "./quotas.ts";
import { refuseTo, replyTo } from "./replies.ts";
import { signIn, signInFailed } from "./sign-in.ts";

/** `return_to` takes 2,048 characters, with our origin and the path. */
const MAX_TICKET_LENGTH = 1700;
/** Shows that this browser was sent to sign in for a ticket, which a link that someone passes around cannot. */
const TICKET_COOKIE = "ticket";
const TICKET_COOKIE_SECONDS = 30 * 60;

function resumePath(ticket: string): string {
  return `${PATHS.resume}?ticket=${ticket}`;
}

export async function signInFor(c: AppContext, client: Client, request: AuthorizationRequest): Promise<Response> {
  const runtime = runtimeOf(c);
  let ticket = await carry(runtime, request);
  if (ticket.length > MAX_TICKET_LENGTH) {
    await spendQuota(c, "long requests", client);
    ticket = await park(runtime, request);
  }
  writeCookie(c, TICKET_COOKIE, await digest(ticket), TICKET_COOKIE_SECONDS);
  return signIn(c, resumePath(ticket));
}

async function ask(c: AppContext, client: Client, request: AuthorizationRequest): Promise<Response | null> {
  const approver = await findApprover(c);
  return approver && approver.standing.consentedAt >= request.notBefore
    ? askConsent(c, approver, client, request)
    : null;
}

export async function authorize(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  await limitRate(c, "authorize");
  const parameters = c.req.method === "POST" ? await readForm(c) : new URL(c.req.url).searchParams;
  const clientId = required(parameters, "client_id");
  const { client, redirectUri } = await checkRecipient(runtime, clientId, optional(parameters, "redirect_uri"));
  let request: AuthorizationRequest;
  try {
    request = parseRequest(parameters, runtime.config, client, redirectUri);
  } catch (thrown) {
    if (!(thrown instanceof OAuthError)) throw thrown;
    return refuseTo(c, client, { redirectUri, state: parameters.getAll("state").find(Boolean) }, thrown);
  }
  return (await ask(c, client, request)) ?? signInFor(c, client, request);
}

/** Where the person comes back to from Qentrah. */
export async function resume(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  await limitRate(c, "authorize");
  const { ticket = "", qentrah_error: failure } = c.req.query();
  const request = await requestUnder<AuthorizationRequest>(runtime, ticket);
  if (!request) throw failed("request_expired");
  const { client } = await checkRecipient(runtime, request.clientId, request.redirectUri);
  if (failure === "access_denied") {
    const denied = failed("denied_at_qentrah");
    const wasSent = readCookie(c, TICKET_COOKIE) === (await digest(ticket));
    return wasSent ? replyTo(c, request, denied) : refuseTo(c, client, request, denied);
  }
  return (failure === undefined && (await ask(c, client, request))) || signInFailed(c, resumePath(ticket));
}
