import type { Client } from "../grants/clients.ts";
import { park, parked } from "../grants/parked-requests.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { limitRate } from "../http/limits.ts";
import { findApprover } from "./approver.ts";
import { type AuthorizationRequest, checkRecipient, parseRequest, replyTo } from "./authorization-request.ts";
import { askConsent, expiredRequest } from "./consent-form.ts";
import { OAuthError } from "./errors.ts";
import { optional, readForm, required } from "./parameters.ts";
import { PATHS } from "./paths.ts";
import { signIn, signInFailed } from "./sign-in.ts";

function resumePath(ticket: string): string {
  return `${PATHS.resume}?ticket=${ticket}`;
}

export async function signInFor(c: AppContext, request: AuthorizationRequest): Promise<Response> {
  return signIn(c, resumePath(await park(runtimeOf(c), request)));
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
    return replyTo(c, { redirectUri, state: parameters.get("state") ?? undefined }, thrown);
  }
  return (await ask(c, client, request)) ?? signInFor(c, request);
}

/** Where the person comes back to from Qentrah. */
export async function resume(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  await limitRate(c, "authorize");
  const { ticket = "", qentrah_error: failure } = c.req.query();
  const request = await parked<AuthorizationRequest>(runtime, ticket);
  if (!request) throw expiredRequest();
  const { client } = await checkRecipient(runtime, request.clientId, request.redirectUri);
  if (failure === "access_denied") {
    return replyTo(c, request, new OAuthError(failure, "The person denied the request at Qentrah."));
  }
  return (failure === undefined && (await ask(c, client, request))) || signInFailed(c, resumePath(ticket));
}
