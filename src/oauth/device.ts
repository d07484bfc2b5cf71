import { sendToSignIn } from "../access/members.ts";
import { findClient } from "../grants/clients.ts";
import { countOne, takeBackOne } from "../grants/counters.ts";
import { findDeviceCode } from "../grants/device-codes.ts";
import type { AppContext } from "../http/context.ts";
import { limitRate } from "../http/limits.ts";
import { digest } from "../platform/sealing.ts";
import { MINUTE } from "../time.ts";
import { findApprover } from "./approver.ts";
import { askConsent, type DeviceRequest } from "./consent-form.ts";
import { failed } from "./failures.ts";
import { codePage } from "./pages/code-page.ts";
import { PATHS } from "./paths.ts";
import { seconds } from "./redeem.ts";
import { signIn, signInFailed } from "./sign-in.ts";
import { parseUserCode } from "./user-codes.ts";

const GUESSES = { limit: 10, windowMs: 10 * MINUTE };

export function returnPathOf(userCode: string): string {
  return `${PATHS.device}?user_code=${userCode}&returned=1`;
}

/** A code is looked up only for a signed-in person, whose wrong ones are counted (RFC 8628 section 5.1). */
async function lookUp(c: AppContext, subject: string, userCode: string): Promise<DeviceRequest | null> {
  const guesses = { ...GUESSES, subject };
  if (!(await countOne(c.env, guesses))) {
    c.header("Retry-After", String(seconds(GUESSES.windowMs)));
    throw failed("too_many_user_codes");
  }
  const code = await findDeviceCode(c.env, "userCodeHash", await digest(userCode));
  if (code?.status !== "pending" || Date.now() >= code.expiresAt) return null;
  // A right code takes back only its own guess. If it reset the count, a guesser could do so with a code of their own.
  await takeBackOne(c.env, guesses);
  const { clientId, scopes, resource: audience, hash } = code;
  return { kind: "device", clientId, scopes, audience, hash, userCode };
}

/** The `verification_uri`. */
export async function device(c: AppContext): Promise<Response> {
  const { user_code: typed, returned, qentrah_error: failure } = c.req.query();
  const toSignIn = await sendToSignIn(c);
  if (toSignIn) return toSignIn;
  if (typed === undefined) return codePage(c);
  await limitRate(c, "device");
  const userCode = parseUserCode(typed);
  if (!userCode) return codePage(c, { typed, problem: "malformed_user_code" });

  const toQentrah = (): Response | Promise<Response> => (returned ? signInFailed : signIn)(c, returnPathOf(userCode));
  const approver = failure === undefined && (await findApprover(c));
  if (!approver) return toQentrah();
  const request = await lookUp(c, approver.subject, userCode);
  if (!request) return codePage(c, { typed, problem: "wrong_user_code" });
  const client = await findClient(c.env, request.clientId);
  if (!client) throw failed("unknown_client");
  return (await askConsent(c, approver, client, request)) ?? toQentrah();
}
