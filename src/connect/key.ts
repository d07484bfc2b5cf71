import { saveKey } from "../access/connections.ts";
import { readSessions } from "../access/session-cookie.ts";
import { type Config, KEY_PATH } from "../config.ts";
import { type CallbackErrorCode, EdgeError } from "../errors.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import { noteError, prepareError } from "../http/error-response.ts";
import { limitRate, readText } from "../http/limits.ts";
import { keyRefused } from "../qentrah/key-refusals.ts";
import { type CheckedKey, checkKey, organizationIn } from "../qentrah/keys.ts";
import { moveToOwnHost, returnToIn } from "./arrival.ts";
import { keyPage } from "./key-page.ts";
import { type OnConnected, startSession } from "./new-session.ts";
import { withOutcome } from "./return-to.ts";

function configWithKeys(c: AppContext): Config {
  const { config } = runtimeOf(c);
  if (config.qentrah.methods.includes("api_key")) return config;
  throw new EdgeError("not_found", { message: "API keys are off here. They need api_key in QENTRAH_CONNECT." });
}

export async function keyForm(c: AppContext): Promise<Response> {
  const config = configWithKeys(c);
  const returnTo = returnToIn(c, config);
  return moveToOwnHost(c, config, KEY_PATH, returnTo) ?? keyPage(c, { returnTo });
}

async function readForm(c: AppContext): Promise<{ organization: string; key: string }> {
  const form = new URLSearchParams(await readText(c.req.raw));
  return { organization: form.get("organization") ?? "", key: form.get("key") ?? "" };
}

/** `false` when the organization has no room for the key. */
async function store(c: AppContext, checked: CheckedKey): Promise<boolean> {
  const runtime = runtimeOf(c);
  const held = await readSessions(c, runtime.config);
  return startSession(c, held, checked.organizationId, (browser) => saveKey(runtime, checked, browser));
}

/** Gives the error for the address bar. The key is stored by then, so the form must not come again. */
async function tellHost(
  c: AppContext,
  checked: CheckedKey,
  onConnected?: OnConnected,
): Promise<CallbackErrorCode | null> {
  const runtime = runtimeOf(c);
  const { organizationId } = checked;
  const scopes = checked.scopes.filter((scope) => runtime.config.qentrah.scopes.includes(scope));
  try {
    await onConnected?.({ organizationId, scopes }, c);
    return null;
  } catch (thrown) {
    return noteError(c, thrown).code;
  }
}

/** Nothing is changed until Qentrah has accepted the key, so a refusal leaves a working connection as it is. */
export async function submitKey(c: AppContext, onConnected?: OnConnected): Promise<Response> {
  const config = configWithKeys(c);
  const returnTo = returnToIn(c, config);
  let organization: string | undefined;
  try {
    // Only our own form, which has no script. Another site's could sign a visitor in to a stranger's organization.
    if (c.req.header("Origin") !== config.appUrl) throw new EdgeError("forbidden_origin");
    const pasted = await readForm(c);
    organization = organizationIn(pasted.organization);
    await limitRate(c, "key");
    const checked = await checkKey(config, pasted);
    if (checked.ok && (await store(c, checked))) {
      return c.redirect(withOutcome(returnTo, await tellHost(c, checked, onConnected)), 303);
    }
    const refusal = checked.ok ? "too_many_keys" : checked.refusal;
    note(c, { error: refusal });
    return keyPage(c, { returnTo, organization, refusal, status: keyRefused(refusal).status });
  } catch (thrown) {
    const error = prepareError(c, thrown);
    return keyPage(c, { returnTo, organization, error, status: error.status });
  }
}
