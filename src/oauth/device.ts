import { findClient } from "../grants/clients.ts";
import { countGuess, findDeviceCode, forgiveGuess, GUESS_WINDOW_MS } from "../grants/device-codes.ts";
import type { AppContext } from "../http/context.ts";
import { limitRate } from "../http/limits.ts";
import { digest } from "../platform/sealing.ts";
import { findApprover } from "./approver.ts";
import { unknownClient } from "./authorization-request.ts";
import { askConsent, type DeviceRequest } from "./consent-form.ts";
import { OAuthError } from "./errors.ts";
import { codePage } from "./pages/code-page.ts";
import { PATHS } from "./paths.ts";
import { seconds } from "./redeem.ts";
import { signIn, signInFailed } from "./sign-in.ts";
import { parseUserCode } from "./user-codes.ts";

const MAX_GUESSES = 10;

export function returnPathOf(userCode: string): string {
  return `${PATHS.device}?user_code=${userCode}&returned=1`;
}

/** A code is looked up only for a signed-in person, whose wrong ones are counted (RFC 8628 section 5.1). */
async function lookUp(c: AppContext, subject: string, userCode: string): Promise<DeviceRequest | null> {
  if ((await countGuess(c.env, subject)) > MAX_GUESSES) {
    c.header("Retry-After", String(seconds(GUESS_WINDOW_MS)));
    throw new OAuthError("slow_down", "There have been too many wrong codes. Try again in 10 minutes.", 429);
  }
  const code = await findDeviceCode(c.env, "userCodeHash", await digest(userCode));
  if (code?.status !== "pending" || Date.now() >= code.expiresAt) return null;
  await forgiveGuess(c.env, subject);
  const { clientId, scopes, resource: audience, hash } = code;
  return { kind: "device", clientId, scopes, audience, hash, userCode };
}

/** The `verification_uri`. */
export async function device(c: AppContext): Promise<Response> {
  const { user_code: typed, returned, qentrah_error: failure } = c.req.query();
  if (typed === undefined) return codePage(c);
  await limitRate(c, "device");
  const userCode = parseUserCode(typed);
  if (!userCode) return codePage(c, { typed, problem: "A code has eight letters, such as BCDF-GHJK." });

  const toQentrah = (): Response | Promise<Response> => (returned ? signInFailed : signIn)(c, returnPathOf(userCode));
  const approver = failure === undefined && (await findApprover(c));
  if (!approver) return toQentrah();
  const request = await lookUp(c, approver.subject, userCode);
  if (!request) return codePage(c, { typed, problem: "That code is wrong, used or expired. Check it on your device." });
  const client = await findClient(c.env, request.clientId);
  if (!client) throw unknownClient();
  return (await askConsent(c, approver, client, request)) ?? toQentrah();
}
