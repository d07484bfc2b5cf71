import { saveKey } from "../access/connections.ts";
import { serviceCaller } from "../access/identify.ts";
import { requireManager, sendToSignIn } from "../access/members.ts";
import { refuseIfSwitched } from "../access/opened-for.ts";
import { readSessions } from "../access/session-cookie.ts";
import { type Config, KEY_PATH } from "../config.ts";
import { EdgeError } from "../errors.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import { noteError, prepareError } from "../http/error-response.ts";
import { limitRate, readText } from "../http/limits.ts";
import { keyRefused } from "../qentrah/key-refusals.ts";
import { type CheckedKey, checkKey, organizationIn } from "../qentrah/keys.ts";
import type { ClaimAnswer } from "../vault/rules/claims.ts";
import { confirm } from "../workspace/confirm.ts";
import { moveToOwnHost, returnToIn } from "./arrival.ts";
import { type KeyView, keyPage } from "./key-page.ts";
import { startSession } from "./new-session.ts";
import { type OnConnected, tellApp } from "./on-connected.ts";
import { managerIn } from "./pending.ts";
import { withOutcome } from "./return-to.ts";

function configWithKeys(c: AppContext): Config {
  const { config } = runtimeOf(c);
  if (config.qentrah.methods.includes("api_key")) return config;
  throw new EdgeError("not_found", { message: "API keys are off here. They need api_key in QENTRAH_CONNECT." });
}

export async function keyForm(c: AppContext): Promise<Response> {
  const config = configWithKeys(c);
  const returnTo = returnToIn(c, config);
  const early =
    moveToOwnHost(c, config, KEY_PATH, returnTo) ?? (await sendToSignIn(c)) ?? (await refuseIfSwitched(c, returnTo));
  if (early) return early;
  await requireManager(c);
  return keyPage(c, { returnTo, organization: organizationIn(c.req.query("organization") ?? "") });
}

async function readForm(c: AppContext): Promise<{ organization: string; key: string }> {
  const form = new URLSearchParams(await readText(c.req.raw));
  return { organization: form.get("organization") ?? "", key: form.get("key") ?? "" };
}

async function store(c: AppContext, checked: CheckedKey, teamId: string | undefined): Promise<ClaimAnswer> {
  const runtime = runtimeOf(c);
  const { organizationId } = checked;
  const held = await readSessions(c, runtime.config);
  return startSession(c, held, organizationId, async (browser) => {
    const answer = await saveKey(runtime, checked, { ...browser, teamId });
    if ((answer.refusal !== "held_by_key" && answer.refusal !== "held_by_consent") || answer.isFinal) return answer;
    // The credential that is in the way may have ended without our knowing.
    await confirm(runtime, serviceCaller(organizationId));
    return saveKey(runtime, checked, { ...browser, teamId });
  });
}

/** Nothing is changed until Qentrah has accepted the key, so a refusal leaves a working connection as it is. */
export async function submitKey(c: AppContext, onConnected?: OnConnected): Promise<Response> {
  const config = configWithKeys(c);
  const returnTo = returnToIn(c, config);
  const switched = await refuseIfSwitched(c, returnTo);
  if (switched) return switched;
  const manager = managerIn(await requireManager(c));
  let organization: string | undefined;
  const refuse = (why: Pick<KeyView, "refusal" | "keyName" | "status">): Promise<Response> => {
    note(c, { error: why.refusal });
    return keyPage(c, { returnTo, organization, ...why });
  };
  try {
    // Only our own form, which has no script. Another site's could sign a visitor in to a stranger's organization.
    if (c.req.header("Origin") !== config.appUrl) throw new EdgeError("forbidden_origin");
    const pasted = await readForm(c);
    organization = organizationIn(pasted.organization);
    await limitRate(c, "key");
    const checked = await checkKey(config, pasted);
    if (!checked.ok) return refuse({ refusal: checked.refusal, status: keyRefused(checked.refusal).status });
    const answer = await store(c, checked, manager?.teamId);
    if (answer.refusal) return refuse({ ...answer, status: 400 });
    const { organizationId } = checked;
    const scopes = checked.scopes.filter((scope) => config.qentrah.scopes.includes(scope));
    const connected = { organizationId, scopes, method: "api_key", own: answer.own, ...manager } as const;
    // The key is stored by now, so the form must not come again.
    const error = await tellApp(c, connected, onConnected).then(
      () => null,
      (thrown: unknown) => noteError(c, thrown).code,
    );
    return c.redirect(withOutcome(returnTo, error), 303);
  } catch (thrown) {
    const error = prepareError(c, thrown);
    return keyPage(c, { returnTo, organization, error, status: error.status });
  }
}
