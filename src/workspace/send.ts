import { changeConnection } from "../access/connections.ts";
import { type Caller, loadLease } from "../access/leases.ts";
import { EdgeError, type ErrorCode, scopeDenied } from "../errors.ts";
import type { Runtime } from "../platform/env.ts";
import { type ApiAnswer, callApi } from "../qentrah/api.ts";
import { TOKEN_REFUSED } from "../qentrah/api-errors.ts";
import type { ApiRequest } from "../qentrah/requests.ts";
import { isAllowed, type Lease } from "../vault/rules/admission.ts";
import type { Report } from "../vault/rules/lifecycle.ts";
import type { Ahead } from "./ahead.ts";
import { noteAccepted } from "./check-times.ts";
import { noteQuota, takeTurn } from "./spent-keys.ts";

/** A caller whose lease is in hand, and the scope that its call needs, unless the call is our own. */
export interface LeasedCall {
  runtime: Runtime;
  caller: Caller;
  lease: Lease;
  scope: string | null;
  /** It asks Qentrah about the credential itself, so nothing may answer in Qentrah's place. */
  isCheck?: boolean;
  /** The same request, if it has already left. */
  ahead?: Ahead;
}

const VERDICTS: Partial<Record<ErrorCode, Report["verdict"]>> = {
  connection_paused: "paused",
  connection_expired: "expired",
  connection_revoked: "revoked",
  connection_not_found: "not_found",
};

export function requireScope({ runtime, caller: { holder }, scope }: LeasedCall, lease: Lease): void {
  if (scope === null || lease.scopes.includes(scope)) return;
  const askedFor = runtime.config.qentrah.scopes;
  if (holder.kind !== "member" || isAllowed(holder, scope) || !askedFor.includes(scope))
    throw scopeDenied(scope, askedFor);
  const message = `This needs the scope ${scope}, which this app has not given you.`;
  throw new EdgeError("scope_denied", { message, action: "contact_admin" });
}

/** What the vault must be told of this answer, if it does not know already. */
function verdictOf(answer: Exclude<ApiAnswer, string>, lease: Lease): Report["verdict"] | undefined {
  if (answer.ok) return lease.paused || lease.unproven ? "accepted" : undefined;
  return answer.error === "connection_paused" && lease.paused ? undefined : VERDICTS[answer.error];
}

/**
 * When the organization's credential is refused, a key may take its place. A caller who is bound to the refused one
 * gets no lease.
 */
async function successorOf({ runtime, caller, lease }: LeasedCall): Promise<Lease | undefined> {
  const next = await loadLease(runtime, caller, lease).catch(() => undefined);
  return next?.authorization === lease.authorization ? undefined : next;
}

/**
 * Sends a request with the leased credential, and again with another if Qentrah refuses that one. A refusal means that
 * Qentrah did nothing, so this is safe for a write too.
 */
export async function send(call: LeasedCall, request: ApiRequest, isSecondTry = false): Promise<Response> {
  const { runtime, caller, lease, ahead } = call;
  const early = ahead?.take(lease);
  const wasSpent = !early && takeTurn(call);
  const answer = await (early ?? callApi(runtime.config.qentrah, caller.organizationId, lease, request));
  const token = early && ahead ? ahead.lease.token : lease.token;
  if (answer === TOKEN_REFUSED) {
    // The token that went ahead has been replaced meanwhile, so its refusal says nothing of this one.
    if (token !== lease.token) return send(call, request);
    if (isSecondTry) throw new EdgeError("upstream_error");
    const renewed = await loadLease(runtime, caller, lease);
    requireScope(call, renewed);
    return send({ ...call, lease: renewed, ahead: undefined }, request, true);
  }

  const noting = noteQuota(call, answer, wasSpent);
  if (noting) await noting;
  const verdict = verdictOf(answer, lease);
  if (verdict) {
    const report = { verdict, authorization: lease.authorization, token };
    // Qentrah's answer stands even if the vault cannot be told; the next call tells it.
    const isReported = await changeConnection(runtime, caller.organizationId, (stub) => stub.report(report)).then(
      () => true,
      () => false,
    );
    // Try the next credential only once the vault has dropped the refused one. Until then the refused key's sessions could
    // be served the next credential's cached answer.
    const successor = isReported && verdict !== "accepted" && verdict !== "paused" && (await successorOf(call));
    if (successor) {
      requireScope(call, successor);
      return send({ ...call, lease: successor, ahead: undefined }, request);
    }
  }
  if (!answer.ok) throw new EdgeError(answer.error, answer);
  noteAccepted(caller.organizationId, lease.authorization);
  return answer.value;
}
