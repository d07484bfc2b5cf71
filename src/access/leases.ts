import { EdgeError } from "../errors.ts";
import type { TokenClaim, TokenFacts } from "../grants/grant.ts";
import { askGrants } from "../grants/role.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Runtime } from "../platform/env.ts";
import type { Loaded } from "../platform/isolate-cache.ts";
import { organizationCache } from "../platform/organization-caches.ts";
import { HOUR } from "../time.ts";
import { type Holder, LEASE_MS, type Lease, type Standing } from "../vault/rules/admission.ts";
import { askAsCaller } from "./role.ts";

/** Who is calling, and for which organization. Only that organization's object can say whether it is true. */
export interface Caller {
  organizationId: string;
  holder: Holder | TokenClaim;
  /** Tells callers apart in this isolate's caches. It begins with the organization's id and a space. */
  key: string;
  /** For the log of writes. Callers who differ only in these share their leases. */
  accountId?: string;
  grantId?: string;
}

/** How long a token is kept for reading ahead, at most. A key has no end of its own. */
const KEEP_TOKEN_MS = HOUR;

/** During a deploy, an object that still runs release 0.1.0 answers without these. */
const EARLIER_LEASE: Partial<Lease> = { method: "oauth", connectionScopes: [], scopedIds: false, tokenMs: 0 };

/** A lease as an isolate keeps it. It is kept past `until`, when it is over, so that its token can send a read ahead. */
interface Held {
  lease: Lease;
  until: number;
}

const leases = organizationCache<Held>(CACHE_BYTES.leases);
const standings = organizationCache<Standing>(CACHE_BYTES.standings);
const tokenFacts = organizationCache<TokenFacts>(CACHE_BYTES.tokenFacts);

export function callerOf(organizationId: string, holder: Caller["holder"]): Caller {
  return { organizationId, holder, key: `${organizationId} ${JSON.stringify(holder)}` };
}

/** The loads that other requests wait for must finish even if the caller that began them hangs up. */
function kept<Value extends { reuseMs: number }>({ ctx }: Runtime, asking: Promise<Value>): Promise<Loaded<Value>> {
  ctx.waitUntil(asking.catch(() => {}));
  return asking.then((value) => ({ value, keepMs: value.reuseMs, bytes: 300 + JSON.stringify(value).length }));
}

export function cachedLease(caller: Caller): Lease | undefined {
  const entry = leases.get(caller.key);
  return entry && Date.now() < entry.until ? entry.lease : undefined;
}

export function forgetLease(caller: Caller): void {
  leases.delete(caller.key);
}

/** The caller's last lease, even if it is over, while its token is valid. It proves nothing about the caller now. */
export function lastLease(caller: Caller): Lease | undefined {
  return leases.get(caller.key)?.lease;
}

/** Checks the caller and gets an access token. `refused` is a lease whose token Qentrah has just refused. */
export async function loadLease(runtime: Runtime, caller: Caller, refused?: Lease): Promise<Lease> {
  const load = async (): Promise<Loaded<Held>> => {
    const started = Date.now();
    const asking = askAsCaller(runtime.env, caller.organizationId, (stub) =>
      stub.lease(caller.holder, refused?.token ?? null),
    );
    const { value, bytes } = await kept(runtime, asking).catch((thrown: unknown) => {
      leases.delete(caller.key);
      throw thrown;
    });
    const lease = { ...EARLIER_LEASE, ...value };
    const keepMs = Math.max(lease.reuseMs, Math.min(lease.tokenMs, KEEP_TOKEN_MS));
    return { value: { lease, until: started + lease.reuseMs }, keepMs, bytes };
  };
  const accept = ({ lease, until }: Held): boolean => Date.now() < until && lease.token !== refused?.token;
  return (await leases.load(caller.key, load, accept)).lease;
}

/** Checks the caller as it stands now, with no call to Qentrah. */
export function askStanding({ env }: Runtime, caller: Caller): Promise<Standing> {
  return askAsCaller(env, caller.organizationId, (stub) => stub.standing(caller.holder));
}

/** The same, from an answer that may be 5 seconds old. */
export function loadStanding(runtime: Runtime, caller: Caller): Promise<Standing> {
  return standings.load(caller.key, () => kept(runtime, askStanding(runtime, caller)));
}

/** Checks one of our access tokens apart from any connection, from an answer that may be 5 seconds old. */
export function loadTokenFacts(runtime: Runtime, home: string, hash: string): Promise<TokenFacts> {
  const ask = async (): Promise<TokenFacts & { reuseMs: number }> => {
    const facts = await askGrants(runtime.env, home, (stub) => stub.inspectToken(hash));
    if (facts?.kind !== "access") throw new EdgeError("invalid_token");
    return { ...facts, reuseMs: Math.min(LEASE_MS, facts.expiresAt - Date.now()) };
  };
  return tokenFacts.load(`${home} ${hash}`, () => kept(runtime, ask()));
}
