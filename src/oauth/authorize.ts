import { sendToSignIn } from "../access/members.ts";
import { type Client, isApproved } from "../grants/clients.ts";
import { carry, park, requestUnder } from "../grants/parked-requests.ts";
import { type AppContext, memberOf, runtimeOf } from "../http/context.ts";
import { readCookie, writeCookie } from "../http/cookies.ts";
import { limitRate } from "../http/limits.ts";
import { digest } from "../platform/sealing.ts";
import { type Approver, findApprover, findSessionApprover } from "./approver.ts";
import { type AuthorizationRequest, checkRecipient, isSilent, parseRequest } from "./authorization-request.ts";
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
/**
 * This cookie proves that we sent this browser to sign in for this request. Someone who was only given the link lacks it.
 */
const TICKET_COOKIE = "ticket";
const TICKET_COOKIE_SECONDS = 30 * 60;

function resumePath(ticket: string): string {
  return `${PATHS.resume}?ticket=${ticket}`;
}

/**
 * Whether Qentrah must ask for the password. Its consent page alone neither proves a new login nor lets another person
 * sign in.
 */
function needsLogin({ notBefore, hint }: AuthorizationRequest): boolean {
  return notBefore > 0 || hint !== undefined;
}

/** The path at which this browser can take up the request again. */
async function putAside(c: AppContext, client: Client, request: AuthorizationRequest): Promise<string> {
  const runtime = runtimeOf(c);
  let ticket = await carry(runtime, request);
  if (ticket.length > MAX_TICKET_LENGTH) {
    await spendQuota(c, "long requests", client);
    ticket = await park(runtime, request);
  }
  writeCookie(c, TICKET_COOKIE, await digest(ticket), TICKET_COOKIE_SECONDS);
  return resumePath(ticket);
}

export async function signInFor(c: AppContext, client: Client, request: AuthorizationRequest): Promise<Response> {
  return signIn(c, await putAside(c, client, request), needsLogin(request));
}

function isExpected({ subject }: Approver, { hint }: AuthorizationRequest): boolean {
  return hint === undefined || hint.subject === subject;
}

function canApprove(approver: Approver | null, request: AuthorizationRequest): approver is Approver {
  if (!approver || !isExpected(approver, request)) return false;
  const { provedLogin, consentedAt } = approver.standing;
  // After an ordinary sign-in, nothing says when the person last logged in at Qentrah.
  return request.notBefore === 0 || (provedLogin && consentedAt >= request.notBefore);
}

/** The signed-in person who may approve this request. A browser can hold several sessions, and a hint chooses one. */
async function approverFor(c: AppContext, request: AuthorizationRequest): Promise<Approver | null> {
  if (!needsLogin(request)) return findApprover(c);
  for (const organizationId of new Set([request.hint?.organizationId, undefined])) {
    const approver = await findSessionApprover(c, organizationId);
    if (canApprove(approver, request)) return approver;
  }
  return null;
}

/** Where a person would be shown why they cannot approve, a client that wants no page is told `login_required`. */
async function silentRefusal(c: AppContext, request: AuthorizationRequest): Promise<OAuthError> {
  const approver = await approverFor(c, request).catch((thrown: unknown) => {
    if (!(thrown instanceof OAuthError)) throw thrown;
  });
  return failed(approver ? "silent_request" : "login_needed");
}

export async function authorize(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  await limitRate(c, "authorize");
  const parameters = c.req.method === "POST" ? await readForm(c) : new URL(c.req.url).searchParams;
  const clientId = required(parameters, "client_id");
  const { client, redirectUri } = await checkRecipient(runtime, clientId, optional(parameters, "redirect_uri"));
  let request: AuthorizationRequest;
  try {
    request = await parseRequest(runtime, parameters, client, redirectUri);
    // No code is ever given without the consent page.
    if (isSilent(parameters)) throw await silentRefusal(c, request);
  } catch (thrown) {
    if (!(thrown instanceof OAuthError)) throw thrown;
    const reply = { redirectUri, state: parameters.getAll("state").find(Boolean) };
    // A silent request comes from a hidden frame or a passing redirect, where nobody would follow a link.
    return isSilent(parameters) && isApproved(client) ? replyTo(c, reply, thrown) : refuseTo(c, client, reply, thrown);
  }
  const member = await memberOf(c);
  // The partner's sign-in can return only to a GET, and a POST from another site may have come without its cookie.
  if (member === null && c.req.method === "POST") return c.redirect(await putAside(c, client, request), 303);
  const toSignIn = await sendToSignIn(c);
  if (toSignIn) return toSignIn;
  if (member?.assistants && !member.manages && needsLogin(request)) {
    return refuseTo(c, client, request, failed("login_needs_manager"));
  }
  const approver = await approverFor(c, request);
  return (approver && (await askConsent(c, approver, client, request))) ?? signInFor(c, client, request);
}

/** Where the person comes back to from Qentrah, or from the partner's sign-in. */
export async function resume(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  await limitRate(c, "authorize");
  const { ticket = "", qentrah_error: failure } = c.req.query();
  const request = await requestUnder<AuthorizationRequest>(runtime, ticket);
  if (!request) throw failed("request_expired");
  const { client } = await checkRecipient(runtime, request.clientId, request.redirectUri);
  const turnBack = async (error: OAuthError): Promise<Response> => {
    const wasSent = readCookie(c, TICKET_COOKIE) === (await digest(ticket));
    return wasSent ? replyTo(c, request, error) : refuseTo(c, client, request, error);
  };
  if (failure === "access_denied") return turnBack(failed("denied_at_qentrah"));
  const toSignIn = await sendToSignIn(c);
  if (toSignIn) return toSignIn;
  const approver = failure === undefined ? await (needsLogin(request) ? findSessionApprover : findApprover)(c) : null;
  if (approver && !isExpected(approver, request)) return turnBack(failed("another_person"));
  const page = canApprove(approver, request) && (await askConsent(c, approver, client, request));
  return page || signInFailed(c, resumePath(ticket), needsLogin(request));
}
