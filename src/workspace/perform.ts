import { type Caller, cachedLease, lastLease, loadLease } from "../access/leases.ts";
import type { JsonObject } from "../json.ts";
import type { Runtime } from "../platform/env.ts";
import type { Input } from "../qentrah/input.ts";
import type { Operation } from "../qentrah/operations.ts";
import { Ahead } from "./ahead.ts";
import { type Answer, bytesOf, parseAnswer } from "./answers.ts";
import { isCached, read } from "./read.ts";
import { reserve } from "./read-cache.ts";
import { planRead } from "./read-plan.ts";
import { type LeasedCall, requireScope } from "./send.ts";
import { isSpent } from "./spent-keys.ts";
import { isIdOf } from "./tables.ts";
import { write } from "./write.ts";

/** Sends a read with the caller's previous lease, so that it need not wait for the object and then for Qentrah. */
function sendAhead(runtime: Runtime, caller: Caller, operation: Operation, input: Input): Ahead | undefined {
  const lease = lastLease(caller);
  if (operation.method !== "GET" || !lease?.scopes.includes(operation.scope)) return undefined;
  if (input.id && !isIdOf(runtime.config.qentrah, operation.resource, input.id)) return undefined;
  const { organizationId } = caller;
  if (isSpent(organizationId, lease)) return undefined;
  const plan = planRead(runtime.config, organizationId, lease, operation, input);
  if (plan.slot.maxAgeMs === 0) return new Ahead(runtime, organizationId, lease, plan.request);
  const reservation = isCached(plan, input) ? undefined : reserve(plan.slot);
  return reservation && new Ahead(runtime, organizationId, lease, plan.request, reservation);
}

function carryOut(call: LeasedCall, operation: Operation, input: Input): Promise<Answer> {
  requireScope(call, call.lease);
  return (operation.method === "GET" ? read : write)(call, operation, input);
}

async function renewLeaseAndCarryOut(
  runtime: Runtime,
  caller: Caller,
  operation: Operation,
  input: Input,
): Promise<Answer> {
  const ahead = sendAhead(runtime, caller, operation, input);
  try {
    const lease = await loadLease(runtime, caller);
    return await carryOut({ runtime, caller, lease, scope: operation.scope, ahead }, operation, input);
  } finally {
    ahead?.drop();
  }
}

/** The one path by which HTTP, RPC and MCP read or write Workspace data. Throws an `EdgeError`. */
export function perform(runtime: Runtime, caller: Caller, operation: Operation, input: Input): Promise<Answer> {
  const lease = cachedLease(caller);
  if (!lease) return renewLeaseAndCarryOut(runtime, caller, operation, input);
  return carryOut({ runtime, caller, lease, scope: operation.scope, ahead: undefined }, operation, input);
}

/** The same, parsed, for RPC and MCP, which hand over values rather than bytes. */
export async function performJson(...call: Parameters<typeof perform>): Promise<JsonObject> {
  const answer = await perform(...call);
  return typeof answer === "string" ? JSON.parse(answer) : parseAnswer(await bytesOf(answer));
}
