import type { Client } from "../grants/clients.ts";
import { hasOwnScheme } from "../grants/redirect-uris.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import { type Link, messagePage } from "../http/pages/message-page.ts";
import { filled } from "../language/phrases.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { MAX_STATE_LENGTH, type Reply } from "./authorization-request.ts";
import { OAuthError } from "./errors.ts";
import { failurePage } from "./pages/failure-page.ts";

type Outcome = OAuthError | { code: string };

export function countAuthorization(
  c: AppContext,
  grantType: "authorization_code" | "device_code",
  result: string,
): void {
  meterOf(runtimeOf(c).config)?.count("oauth_server_authorizations_total", { grant_type: grantType, result });
}

/** Notes how a request for a code ended, and gives the way back with `iss` (RFC 9207). The URI's own query stays. */
function conclude(c: AppContext, { redirectUri, state }: Reply, outcome: Outcome): Link {
  const isError = outcome instanceof OAuthError;
  if (isError) note(c, { error: outcome.code });
  countAuthorization(c, "authorization_code", isError ? outcome.code : "success");
  const query = new URLSearchParams(isError ? { error: outcome.code, error_description: outcome.message } : outcome);
  if (state && state.length <= MAX_STATE_LENGTH) query.set("state", state);
  query.set("iss", runtimeOf(c).config.appUrl);
  const { protocol, host } = new URL(redirectUri);
  return {
    href: `${redirectUri}${redirectUri.includes("?") ? "&" : "?"}${query}`,
    label: ({ agents }) => (protocol === "https:" ? filled(agents.returnToHost, { host }) : agents.returnToApp),
  };
}

/** Sends the browser back to the client. */
export function replyTo(c: AppContext, reply: Reply, outcome: Outcome): Response | Promise<Response> {
  const link = conclude(c, reply, outcome);
  if (!hasOwnScheme(reply.redirectUri)) return c.redirect(link.href, c.req.method === "POST" ? 303 : 302);
  // A redirect to an app's own scheme opens the app and leaves the tab on the consent page, so show a page that says it is
  // done.
  c.header("Refresh", `0; url=${link.href}`);
  return messagePage(c, 200, ({ agents }) => ({
    title: outcome instanceof OAuthError ? agents.notConnected : agents.accessAllowed,
    message: agents.closeTab,
    link,
  }));
}

/**
 * For a refusal that no person has decided. Anyone can register any site, so only the operator's clients get a
 * redirect; for the others the person gets a link (RFC 9700 section 4.11.2).
 */
export function refuseTo(c: AppContext, client: Client, reply: Reply, error: OAuthError): Response | Promise<Response> {
  return client.source === "operator" ? replyTo(c, reply, error) : failurePage(c, error, conclude(c, reply, error));
}
