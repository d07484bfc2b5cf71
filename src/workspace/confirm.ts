import { type Caller, loadLease } from "../access/leases.ts";
import { toEdgeError } from "../errors.ts";
import { isJsonObject, parseJsonObject } from "../json.ts";
import type { Runtime } from "../platform/env.ts";
import { askNotes } from "../platform/notes.ts";
import { readAnswer } from "../qentrah/api.ts";
import { me, operationsOf } from "../qentrah/operations.ts";
import { type ApiRequest, readRequest } from "../qentrah/requests.ts";
import { DEADLINE_MS } from "../qentrah/transport.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { abortingAfter, MINUTE } from "../time.ts";
import type { Lease, Standing } from "../vault/rules/admission.ts";
import { CONFIRMED_MS, nextCheckOf, setNextCheck } from "./check-times.ts";
import { askName } from "./organization-name.ts";
import { send } from "./send.ts";

/* Qentrah tells nobody that a credential has ended. It only refuses the next call. */

const MAX_NAME_LENGTH = 200;

/** Qentrah checks the scope before the connection, so only a read that the credential may make can show its end. */
function smallestRead({ config }: Runtime, { connectionScopes }: Lease): ApiRequest {
  const list = operationsOf(config.qentrah.edition).find(
    ({ kind, row, scope }) => kind === "list" && !row.parent && connectionScopes.includes(scope),
  );
  return list && !connectionScopes.includes(me.scope) ? readRequest(list, {}, 1) : { method: "GET", path: "/me" };
}

async function nameIn(answer: Response): Promise<string> {
  const { organization } = (await parseJsonObject(await readAnswer(answer))) ?? {};
  const name = isJsonObject(organization) && typeof organization.name === "string" ? organization.name : "";
  return [...name.trim().toWellFormed()].slice(0, MAX_NAME_LENGTH).join("");
}

/** Has Qentrah judge the caller's credential now, and tells the vault. It throws unless Qentrah takes the credential. */
export async function askQentrah(runtime: Runtime, caller: Caller): Promise<void> {
  const lease = await loadLease(runtime, caller);
  const request = smallestRead(runtime, lease);
  const name = await abortingAfter(DEADLINE_MS, async (signal) => {
    const answer = await send({ runtime, caller, lease, scope: null, isCheck: true }, { ...request, signal });
    // The credential has been taken, whatever becomes of the body.
    return request.path === "/me" ? nameIn(answer).catch(() => "") : answer.body?.cancel();
  });
  // During a deploy, an object that still runs release 0.4.0 keeps no name.
  if (name) await askName(runtime.env, caller.organizationId, (stub) => stub.keepName(name)).catch(() => {});
}

/** The same, for a caller that needs only to know whether Qentrah gave a verdict. */
export function confirm(runtime: Runtime, caller: Caller): Promise<boolean> {
  return askQentrah(runtime, caller).then(
    () => true,
    (thrown: unknown) => toEdgeError(thrown).action !== "retry",
  );
}

async function takeCheck(runtime: Runtime, caller: Caller, credential: number): Promise<void> {
  const { organizationId } = caller;
  const { isDue, nextAt } = await askNotes(runtime.env, organizationId, (stub) => stub.takeCheck(credential));
  setNextCheck(organizationId, credential, nextAt);
  if (!isDue || !(await confirm(runtime, caller))) return;
  await askNotes(runtime.env, organizationId, (stub) => stub.putOffCheck(credential, Date.now() + CONFIRMED_MS));
}

/** Has a credential checked that Qentrah has not confirmed for an hour. The request does not wait for that. */
export function confirmInTime(runtime: Runtime, caller: Caller, { authorization: credential }: Standing): void {
  const { organizationId } = caller;
  // A serial is the time when the credential was stored, just after Qentrah had accepted it.
  if (Date.now() < Math.max(credential + CONFIRMED_MS, nextCheckOf(organizationId, credential))) return;
  setNextCheck(organizationId, credential, Date.now() + MINUTE);
  const checking = takeCheck(runtime, caller, credential);
  runtime.ctx.waitUntil(checking.catch((thrown) => log("warn", "background.failed", causeOf(thrown))));
}
