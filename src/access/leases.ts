import { EdgeError } from "../errors.ts";
import { type Holder, LEASE_MS, type Lease, type Standing } from "../vault/admission.ts";
import type { Runtime } from "../vault/env.ts";
import type { TokenClaim, TokenFacts } from "../vault/grant.ts";
import { askObject } from "../vault/objects.ts";
import { CACHE_BYTES } from "./budgets.ts";
import { IsolateCache, type Loaded } from "./isolate-cache.ts";
import { forgetReads } from "./read-cache.ts";

/** Who is calling, and for which organization. Only that organization's object can say whether it is true. */
export interface Caller {
  organizationId: string;
  holder: Holder | TokenClaim;
  /** Tells callers apart in this isolate's caches. It begins with the organization's id and a space. */
  key: string;
}

const leases = new IsolateCache<Lease>(CACHE_BYTES.leases);
const standings = new IsolateCache<Standing>(CACHE_BYTES.standings);
const tokenFacts = new IsolateCache<TokenFacts>(CACHE_BYTES.tokenFacts);

export function callerOf(organizationId: string, holder: Caller["holder"]): Caller {
  return { organizationId, holder, key: `${organizationId} ${JSON.stringify(holder)}` };
}

/** The loads that other requests wait for must finish even if the caller that began them hangs up. */
function kept<Value extends { reuseMs: number }>({ ctx }: Runtime, asking: Promise<Value>): Promise<Loaded<Value>> {
  ctx.waitUntil(asking.catch(() => {}));
  return asking.then((value) => ({ value, keepMs: value.reuseMs, bytes: 300 + JSON.stringify(value).length }));
}

export function cachedLease(caller: Caller): Lease | undefined {
  return leases.get(caller.key);
}

/** Checks the caller and gets an access token. `refused` is a lease whose token Qentrah has just refused. */
export function loadLease(runtime: Runtime, caller: Caller, refused?: Lease): Promise<Lease> {
  const ask = (): Promise<Lease> =>
    askObject(runtime.env, caller.organizationId, (stub) => stub.lease(caller.holder, refused?.token ?? null));
  return leases.load(
    caller.key,
    () => kept(runtime, ask()),
    (lease) => lease.token !== refused?.token,
  );
}

/** Checks the caller as it stands now, with no call to Qentrah. */
export function askStanding({ env }: Runtime, caller: Caller): Promise<Standing> {
  return askObject(env, caller.organizationId, (stub) => stub.standing(caller.holder));
}

/** The same, from an answer that may be 5 seconds old. */
export function loadStanding(runtime: Runtime, caller: Caller): Promise<Standing> {
  return standings.load(caller.key, () => kept(runtime, askStanding(runtime, caller)));
}

/** Checks one of our access tokens apart from any connection, from an answer that may be 5 seconds old. */
export function loadTokenFacts(runtime: Runtime, home: string, hash: string): Promise<TokenFacts> {
  const ask = async (): Promise<TokenFacts & { reuseMs: number }> => {
    const facts = await askObject(runtime.env, home, (stub) => stub.inspectToken(hash));
    if (facts?.kind !== "access") throw new EdgeError("invalid_token");
    return { ...facts, reuseMs: Math.min(LEASE_MS, facts.expiresAt - Date.now()) };
  };
  return tokenFacts.load(`${home} ${hash}`, () => kept(runtime, ask()));
}

/** Makes a change to a connection hold at once in this isolate. The others follow as their leases run out. */
export function forgetOrganization(organizationId: string): void {
  leases.forget(`${organizationId} `);
  standings.forget(`${organizationId} `);
  tokenFacts.forget(`${organizationId} `);
  forgetReads(organizationId);
}
