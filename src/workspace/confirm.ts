import { type Caller, loadLease } from "../access/leases.ts";
import { toEdgeError } from "../errors.ts";
import type { Runtime } from "../platform/env.ts";
import { askNotes } from "../platform/notes.ts";
import { me, operationsOf } from "../qentrah/operations.ts";
import { type ApiRequest, readRequest } from "../qentrah/requests.ts";
import { DEADLINE_MS } from "../qentrah/transport.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { abortingAfter, MINUTE } from "../time.ts";
import type { Lease, Standing } from "../vault/rules/admission.ts";
import { CONFIRMED_MS, nextCheckOf, setNextCheck } from "./check-times.ts";
import { send } from "./send.ts";

/* Qentrah tells nobody that a credential has ended. It only refuses the next call. */

/** Qentrah checks the scope before the connection, so only a read that the credential may make can show its end. */
function smallestRead({ config }: Runtime, { connectionScopes }: Lease): ApiRequest {
  const list = operationsOf(config.qentrah.edition).find(
    ({ kind, row, scope }) => kind === "list" && !row.parent && connectionScopes.includes(scope),
  );
  return list && !connectionScopes.includes(me.scope) ? readRequest(list, {}, 1) : { method: "GET", path: "/me" };
}

/** Has Qentrah judge the caller's credential now, and tells the vault. `false` when Qentrah gave no verdict. */
export async function confirm(runtime: Runtime, caller: Caller): Promise<boolean> {
  try {
    const lease = await loadLease(runtime, caller);
    await abortingAfter(DEADLINE_MS, async (signal) => {
      const answer = await send(
        { runtime, caller, lease, scope: null, isCheck: true },
        { ...smallestRead(runtime, lease), signal },
      );
      await answer.body?.cancel();
    });
    return true;
  } catch (thrown) {
    return toEdgeError(thrown).action !== "retry";
  }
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
