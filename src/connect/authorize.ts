import { saveConsent } from "../access/connections.ts";
import { requireManager, sendToSignIn } from "../access/members.ts";
import { refuseIfSwitched } from "../access/opened-for.ts";
import { readSessions } from "../access/session-cookie.ts";
import { KEY_PATH, START_PATH } from "../config.ts";
import type { CallbackErrorCode } from "../errors.ts";
import { type AppContext, note, runtimeOf, settingsIn } from "../http/context.ts";
import { noteError } from "../http/error-response.ts";
import { limitRate } from "../http/limits.ts";
import { answerUnclicked } from "../http/navigation.ts";
import type { Runtime } from "../platform/env.ts";
import { digest } from "../platform/sealing.ts";
import { authorizationUrl, checkCallback, exchangeCode, newChallenge } from "../qentrah/oauth.ts";
import type { Exchange } from "../qentrah/token-answers.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { asksLogin, asksMove, moveToOwnHost, returnToIn, stepUrl } from "./arrival.ts";
import { offerMove, takeMove } from "./move.ts";
import { startSession } from "./new-session.ts";
import { type OnConnected, tellApp } from "./on-connected.ts";
import { findPending, managerIn, markFinished, type Pending, savePending, wasFinishedWith } from "./pending.ts";
import { isRefusalReason, type RefusalReason, withOutcome } from "./return-to.ts";

export async function start(c: AppContext): Promise<Response> {
  const { config } = runtimeOf(c);
  const returnTo = returnToIn(c, config);
  const hasOAuth = config.qentrah.methods.includes("oauth");
  const early =
    (hasOAuth && (answerUnclicked(c) ?? moveToOwnHost(c, config, START_PATH, returnTo))) || (await sendToSignIn(c));
  if (early) return early;
  const switched = await refuseIfSwitched(c, returnTo);
  if (switched) return switched;
  const manager = managerIn(await requireManager(c));
  if (!hasOAuth) return c.redirect(stepUrl(config, KEY_PATH, returnTo));
  await limitRate(c, "start");
  const challenge = newChallenge();
  const moves = manager && asksMove(c) ? await takeMove(c, manager) : undefined;
  await savePending(c, { ...challenge, returnTo, asksLogin: asksLogin(c) || undefined, manager, moves });
  meterOf(config)?.count("oauth_authorization_requests_total");
  return c.redirect(await authorizationUrl(config.qentrah, challenge, asksLogin(c)));
}

async function exchange({ config }: Runtime, callback: URLSearchParams, verifier: string): Promise<Exchange> {
  const started = Date.now();
  const result = await exchangeCode(config.qentrah, callback, verifier);
  const meter = meterOf(config);
  meter?.count("oauth_token_exchanges_total", { result: result.ok ? "success" : result.error });
  meter?.observe("oauth_token_exchange_duration_seconds", {}, Date.now() - started);
  return result;
}

/** `null` for a success. */
type Outcome = CallbackErrorCode | RefusalReason | null;

async function finish(c: AppContext, pending: Pending, onConnected?: OnConnected): Promise<Outcome> {
  const runtime = runtimeOf(c);
  const { config } = runtime;
  const held = await readSessions(c, config);
  const checked = checkCallback(config.qentrah, new URL(c.req.url).searchParams, pending);
  if (!checked.ok) return checked.error;
  const code = checked.parameters.get("code") ?? "";
  // A reload. The first visit did all there was to do.
  if (await wasFinishedWith(pending, code)) return null;
  const exchanged = await exchange(runtime, checked.parameters, pending.verifier);
  if (!exchanged.ok) return exchanged.error;

  const { organizationId, subject, tokens } = exchanged;
  const scopes = tokens.scopes ?? config.qentrah.scopes;
  const { clientId } = config.qentrah;
  const user = subject && (await digest(`${clientId} ${subject}`));
  // The `state` has been in the address bar by now. Whoever read it must not sign this browser in as themselves.
  const person = user ?? organizationId;
  if (pending.codes && pending.person !== person) return "invalid_state";
  // Going back and allowing again skips Qentrah's login page.
  const provedLogin = pending.asksLogin && !pending.codes;
  const { refusal } = await startSession(c, held, organizationId, ({ session, replaces }) => {
    const consent = { organizationId, teamId: pending.manager?.teamId, user, tokens, scopes, clientId, replaces };
    return saveConsent(runtime, {
      ...consent,
      move: pending.moves === organizationId,
      session: { ...session, provedLogin },
    });
  });
  if (refusal) {
    note(c, { refusal });
    if (refusal === "team_has_another") return refusal;
    if (pending.manager) await offerMove(c, pending.manager, organizationId);
    return "held_by_another_team";
  }
  try {
    await tellApp(c, { organizationId, scopes, method: "oauth", own: true, ...pending.manager }, onConnected);
  } catch (thrown) {
    // The code is not recorded as finished, so reloading the callback cannot look like a success.
    await markFinished(c, pending, person);
    throw thrown;
  }
  await markFinished(c, pending, person, code);
  return null;
}

/** Always redirects, so that the code leaves the address bar and the person sees a page. */
export async function callback(c: AppContext, onConnected?: OnConnected): Promise<Response> {
  const unclicked = answerUnclicked(c);
  if (unclicked) return unclicked;
  const settings = settingsIn(c);
  let returnTo = settings.ok ? `${settings.config.appUrl}/` : "/";
  let error: Outcome = "invalid_state";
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
  if (error) note(c, { error: isRefusalReason(error) ? "wrong_organization" : error });
  c.header("Referrer-Policy", "no-referrer");
  return c.redirect(withOutcome(returnTo, error));
}
