import type { Context } from "hono";
import { logOut, saveConsent } from "../access/connections.ts";
import { MAX_ORGANIZATIONS, newSession, readSessions, writeSessions } from "../access/session-cookie.ts";
import type { CallbackErrorCode } from "../errors.ts";
import { type AppContext, note, runtimeOf, settingsIn } from "../http/context.ts";
import { noteError } from "../http/error-response.ts";
import { limitRate } from "../http/limits.ts";
import type { Runtime } from "../platform/env.ts";
import { digest } from "../platform/sealing.ts";
import { authorizationUrl, checkCallback, exchangeCode, newChallenge } from "../qentrah/oauth.ts";
import type { Exchange } from "../qentrah/token-answers.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { clearPending, findPending, type Pending, savePending } from "./pending.ts";
import { parseReturnTo, withOutcome } from "./return-to.ts";

export interface Connected {
  organizationId: string;
  scopes: string[];
}

/** Runs after each consent is stored and before the browser is sent back. `c` is the callback's request. */
export type OnConnected = (connection: Connected, c: Context) => void | Promise<void>;

export async function start(c: AppContext): Promise<Response> {
  const { config } = runtimeOf(c);
  await limitRate(c, "start");
  const returnTo = parseReturnTo(config, c.req.query("return_to"));
  const challenge = newChallenge();
  await savePending(c, challenge, returnTo);
  meterOf(config)?.count("oauth_authorization_requests_total");
  return c.redirect(await authorizationUrl(config.qentrah, challenge));
}

async function exchange({ config }: Runtime, callback: URLSearchParams, verifier: string): Promise<Exchange> {
  const started = Date.now();
  const result = await exchangeCode(config.qentrah, callback, verifier);
  const meter = meterOf(config);
  meter?.count("oauth_token_exchanges_total", { result: result.ok ? "success" : result.error });
  meter?.observe("oauth_token_exchange_duration_seconds", {}, Date.now() - started);
  return result;
}

async function finish(c: AppContext, pending: Pending, onConnected?: OnConnected): Promise<CallbackErrorCode | null> {
  const runtime = runtimeOf(c);
  const { config } = runtime;
  const held = await readSessions(c, config);
  await clearPending(c, pending);
  const checked = checkCallback(config.qentrah, new URL(c.req.url).searchParams, pending);
  if (!checked.ok) return checked.error;
  const exchanged = await exchange(runtime, checked.parameters, pending.verifier);
  if (!exchanged.ok) return exchanged.error;

  const { organizationId, subject, tokens } = exchanged;
  note(c, { organizationId });
  const scopes = tokens.scopes ?? config.qentrah.scopes;
  const session = await newSession(config, organizationId);
  await saveConsent(runtime, {
    organizationId,
    user: subject && (await digest(`${config.qentrah.clientId} ${subject}`)),
    tokens,
    scopes,
    session: { id: session.holder.id, expiresAt: session.expiresAt },
    replaces: held.find((other) => other.organizationId === organizationId)?.holder.id ?? null,
  });

  const sessions = [session, ...held.filter((other) => other.organizationId !== organizationId)];
  await Promise.allSettled(sessions.splice(MAX_ORGANIZATIONS).map((dropped) => logOut(runtime, dropped)));
  await writeSessions(c, sessions);
  await onConnected?.({ organizationId, scopes }, c);
  return null;
}

/** Always redirects, so that the code leaves the address bar and the person sees a page. */
export async function callback(c: AppContext, onConnected?: OnConnected): Promise<Response> {
  const settings = settingsIn(c);
  let returnTo = settings.ok ? `${settings.config.appUrl}/` : "/";
  let error: CallbackErrorCode | null = "invalid_state";
  try {
    const pending = await findPending(c, c.req.query("state") ?? "");
    returnTo = pending?.returnTo ?? returnTo;
    await limitRate(c, "callback");
    if (pending) {
      const finishing = finish(c, pending, onConnected);
      // The code works once, so its tokens are stored even if the browser has left.
      c.executionCtx.waitUntil(finishing.catch(() => {}));
      error = await finishing;
    }
  } catch (thrown) {
    error = noteError(c, thrown).code;
  }
  if (error) note(c, { error });
  c.header("Referrer-Policy", "no-referrer");
  return c.redirect(withOutcome(returnTo, error));
}
