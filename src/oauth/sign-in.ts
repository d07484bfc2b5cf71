import { START_PATH } from "../config.ts";
import { errors } from "../errors.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import { messagePage } from "../http/pages/message-page.ts";

function startUrl(c: AppContext, returnTo: string): string {
  return `${runtimeOf(c).config.appUrl}${START_PATH}?${new URLSearchParams({ return_to: returnTo })}`;
}

/** Sends the person through Qentrah, and then to this path of ours. */
export function signIn(c: AppContext, returnTo: string): Response {
  return c.redirect(startUrl(c, returnTo), c.req.method === "POST" ? 303 : 302);
}

function sentenceFor(code: string | undefined): string {
  if (code === "access_denied") return "You denied the request at Qentrah, so the app has no access.";
  if (code === undefined) return "This browser has no session with the permissions that the app asks for.";
  return Object.hasOwn(errors, code)
    ? errors[code as keyof typeof errors][2]
    : "Signing in at Qentrah did not succeed.";
}

/** For someone who is back from Qentrah and still cannot approve. Another redirect could loop, so they get a link. */
export function signInFailed(c: AppContext, returnTo: string): Promise<Response> {
  note(c, { error: "sign_in_failed" });
  const link = { href: startUrl(c, returnTo), label: "Try again" };
  return messagePage(c, 400, "The app was not connected", sentenceFor(c.req.query("qentrah_error")), link);
}
