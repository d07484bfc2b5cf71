import { identifyBearer } from "../access/bearers.ts";
import { parseOrganizationId } from "../access/identify.ts";
import { type Caller, cachedLease, loadLease, loadStanding, loadTokenFacts } from "../access/leases.ts";
import type { Method } from "../editions/edition.ts";
import { EdgeError, toEdgeError } from "../errors.ts";
import { isFor } from "../grants/grant.ts";
import type { Spender } from "../grants/tool-calls.ts";
import { bearerOf } from "../http/bearer.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import type { Runtime } from "../platform/env.ts";
import { spenderOf } from "./call-limit.ts";

/** What decides which tools an agent sees. */
export interface Rights {
  scopes: string[];
  method: Method;
}

/** A caller whose token is good. */
export interface Agent extends Rights {
  caller: Caller;
  /** `null` while the connection gives no lease: no call can reach Qentrah then, so none is counted. */
  spender: Spender | null;
}

/** A connection that gives no lease still has a standing. Where there is none, the next will be made the first way. */
async function methodOf(runtime: Runtime, caller: Caller): Promise<Method> {
  const standing = await loadStanding(runtime, caller).catch(() => undefined);
  return standing?.method ?? runtime.config.qentrah.methods[0] ?? "oauth";
}

/** A cookie never counts here. */
export async function identifyAgent(c: AppContext): Promise<Agent> {
  const runtime = runtimeOf(c);
  const bearer = bearerOf(c);
  if (!bearer) throw new EdgeError("invalid_token");
  const named = c.req.query("organizationId");
  const caller = await identifyBearer(runtime, bearer, "mcp", named === undefined ? named : parseOrganizationId(named));
  try {
    // A tool call needs this lease anyway, so one call to the object serves both.
    const { scopes, method } = cachedLease(caller) ?? (await loadLease(runtime, caller));
    return { caller, scopes, method, spender: await spenderOf(caller, bearer.token) };
  } catch (thrown) {
    if (toEdgeError(thrown).code === "invalid_token") throw thrown;
    // The connection is at fault. The tools stay, so that calling one can tell the person what to do.
    const { organizationId, holder } = caller;
    const method = await methodOf(runtime, caller);
    if (holder.kind === "service") return { caller, scopes: holder.scopes ?? [], method, spender: null };
    if (holder.kind !== "token") throw thrown;
    const facts = await loadTokenFacts(runtime, organizationId, holder.hash);
    if (!isFor(facts, "mcp")) throw thrown;
    return { caller, scopes: facts.scopes, method, spender: null };
  }
}
