import { openedFor } from "../access/opened-for.ts";
import { START_PATH } from "../config.ts";
import { type ErrorCode, errors } from "../errors.ts";
import { type AppContext, hasTeams, note, runtimeOf } from "../http/context.ts";
import type { Link } from "../http/pages/message-page.ts";
import { OAuthError } from "./errors.ts";
import { failed } from "./failures.ts";
import { failurePage } from "./pages/failure-page.ts";

function startUrl(c: AppContext, returnTo: string, asksLogin: boolean, more: Record<string, string> = {}): string {
  const query = new URLSearchParams({ return_to: returnTo, ...(asksLogin && { prompt: "login" }), ...more });
  return `${runtimeOf(c).config.appUrl}${START_PATH}?${query}`;
}

/** Sends the person through Qentrah, and then to this path of ours. With `asksLogin` they must log in there again. */
export function signIn(c: AppContext, returnTo: string, asksLogin = false): Response {
  return c.redirect(startUrl(c, returnTo, asksLogin), c.req.method === "POST" ? 303 : 302);
}

function failureFor(c: AppContext): OAuthError {
  const code = c.req.query("qentrah_error");
  if (code === "access_denied") return failed("denied_at_qentrah");
  if (code === undefined) return failed(hasTeams(c) ? "qentrah_needed" : "session_lacks_scopes");
  return Object.hasOwn(errors, code) ? new OAuthError(code, errors[code as ErrorCode][2]) : failed("sign_in_failed");
}

/** For someone who is back from Qentrah and still cannot approve. Another redirect could loop, so they get a link. */
export async function signInFailed(c: AppContext, returnTo: string, asksLogin = false): Promise<Response> {
  note(c, { error: "sign_in_failed" });
  const href = startUrl(c, returnTo, asksLogin, await openedFor(c));
  const link: Link = { href, label: ({ common }) => common.tryAgain };
  return failurePage(c, failureFor(c), link);
}
