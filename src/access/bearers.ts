import type { Config } from "../config.ts";
import { EdgeError, invalidRequest } from "../errors.ts";
import { otherAudience, resourceUrlOf } from "../grants/audiences.ts";
import { organizationAt } from "../grants/credentials.ts";
import { type Audience, isFor, type TokenFacts } from "../grants/grant.ts";
import type { Bearer } from "../http/bearer.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import type { Runtime } from "../platform/env.ts";
import { IsolateCache } from "../platform/isolate-cache.ts";
import { digest } from "../platform/sealing.ts";
import { MINUTE } from "../time.ts";
import { verifyExternalToken } from "./external-tokens.ts";
import { type Caller, callerOf, loadTokenFacts } from "./leases.ts";
import { screenedHomeOf } from "./screening.ts";

/** Also how long an external token outlives the removal of its key from the cached JWKS. */
const REMEMBER_MS = 5 * MINUTE;

/** What a token's text says. Whether one of ours is still good is asked of its object, at most 5 seconds apart. */
type Reading = { audience: Audience; trust: string | undefined } & (
  | { caller: Caller }
  | { home: string; hash: string }
);

const readings = new IsolateCache<Reading>(CACHE_BYTES.bearers);

/** The settings that an external token was judged under. */
function trustOf({ externalIssuer, appUrl }: Config): string | undefined {
  if (!externalIssuer) return undefined;
  const { url, organizationClaim, teamClaim = "" } = externalIssuer;
  return `${appUrl} ${url} ${organizationClaim} ${teamClaim}`;
}

async function read(config: Config, { token, request }: Bearer, audience: Audience): Promise<Reading> {
  const remember = (reading: Reading, expiresAt = Infinity): Reading => {
    readings.set(token, reading, Math.min(Date.now() + REMEMBER_MS, expiresAt), 3 * JSON.stringify(reading).length);
    return reading;
  };
  const terms = { audience, trust: trustOf(config) };
  const home = await screenedHomeOf(request, token, "access");
  if (home) {
    const hash = await digest(token);
    if (!organizationAt(home)) return remember({ ...terms, home, hash });
    return remember({ ...terms, caller: callerOf(home, { kind: "token", hash, audience }) });
  }
  if (!config.externalIssuer) throw new EdgeError("invalid_token");
  const external = await verifyExternalToken(config.externalIssuer, token, resourceUrlOf(config, audience));
  const caller = callerOf(external.organizationId, {
    kind: "service",
    scopes: external.scopes,
    issued: external.issued,
  });
  return remember({ ...terms, caller }, external.expiresAt);
}

function notHeld(): EdgeError {
  return new EdgeError("wrong_organization", { message: "This token is not for that organization." });
}

function serviceCaller(facts: TokenFacts, audience: Audience, organizationId: string | undefined): Caller {
  if (!organizationId) {
    const how = audience === "mcp" ? "/mcp?organizationId=ID" : "/api/qentrah/organizations/ID/...";
    throw invalidRequest(`This token is for several organizations. Name one: ${how}`);
  }
  if (facts.organizations && !facts.organizations.includes(organizationId)) throw notHeld();
  return { ...callerOf(organizationId, { kind: "service", scopes: facts.scopes }), grantId: facts.grantId };
}

/**
 * A token for one organization gives the caller that it claims to be, and a service's token for several gives its
 * checked facts. A token seen lately is neither hashed nor verified again.
 */
export async function resolveBearer(
  runtime: Runtime,
  bearer: Bearer,
  audience: Audience,
): Promise<Caller | TokenFacts> {
  const { config } = runtime;
  if (!config.agentAccess) throw new EdgeError("invalid_token");
  const known = readings.get(bearer.token);
  const reading =
    known?.audience === audience && known.trust === trustOf(config) ? known : await read(config, bearer, audience);
  if ("caller" in reading) return reading.caller;
  const facts = await loadTokenFacts(runtime, reading.home, reading.hash);
  if (!isFor(facts, audience)) throw otherAudience();
  return facts;
}

/** Who a bearer token claims to be, in the organization that the request names. */
export async function identifyBearer(
  runtime: Runtime,
  bearer: Bearer,
  audience: Audience,
  organizationId?: string,
): Promise<Caller> {
  const resolved = await resolveBearer(runtime, bearer, audience);
  if (!("holder" in resolved)) return serviceCaller(resolved, audience, organizationId);
  if (organizationId && organizationId !== resolved.organizationId) throw notHeld();
  return resolved;
}

/** A token that was refused is screened again the next time, rather than taken as one seen lately. */
export function forgetBearer({ token }: Bearer): void {
  readings.delete(token);
}
