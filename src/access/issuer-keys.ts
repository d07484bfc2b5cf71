import type { JSONWebKeySet } from "jose";
import { KIB, readAtMost } from "../bytes.ts";
import { isLoopback } from "../config.ts";
import { EdgeError } from "../errors.ts";
import { isJsonObject, type JsonObject, parseJsonObject } from "../json.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import { IsolateCache } from "../platform/isolate-cache.ts";
import { kindOf, log } from "../telemetry/log.ts";
import { HOUR, MINUTE, SECOND } from "../time.ts";
import { USER_AGENT } from "../version.ts";

const FRESH_MS = 10 * MINUTE;
/** While the provider is down, the keys that it last gave serve for this long. */
const STALE_MS = HOUR;
/** Neither an outage nor tokens with made-up key ids make an isolate ask the provider more often than this. */
const COOLDOWN_MS = 5 * SECOND;
const DEADLINE_MS = 4 * SECOND;
const MAX_BYTES = 100 * KIB;

export interface IssuerKeys {
  jwks: JSONWebKeySet | null;
  fetchedAt: number;
  triedAt: number;
  /** Why the last try failed. */
  fault: string | null;
}

const known = new IsolateCache<IssuerKeys>(CACHE_BYTES.issuerKeys);

function fault(reason: string): EdgeError {
  return new EdgeError("unavailable", { message: `The provider at EXTERNAL_ISSUER_URL ${reason}.` });
}

async function getJson(url: string, signal: AbortSignal): Promise<JsonObject | null> {
  const headers = { ...USER_AGENT, Accept: "application/json" };
  const response = await fetch(url, { headers, redirect: "manual", signal });
  const bytes = await readAtMost(response, MAX_BYTES);
  return response.status === 200 && bytes ? parseJsonObject(bytes) : null;
}

async function fetchKeys(issuer: string): Promise<JSONWebKeySet> {
  const signal = AbortSignal.timeout(DEADLINE_MS);
  const { origin, pathname } = new URL(issuer);
  const path = pathname.replace(/\/+$/, "");
  const metadata =
    (await getJson(`${origin}${path}/.well-known/openid-configuration`, signal)) ??
    (await getJson(`${origin}/.well-known/oauth-authorization-server${path}`, signal));
  if (!metadata) throw fault("has no discovery document");
  if (metadata.issuer !== issuer) throw fault("spells its issuer differently; the two must match letter for letter");
  const url = URL.parse(String(metadata.jwks_uri));
  const isLocal = url?.protocol === "http:" && isLoopback(url.hostname) && origin.startsWith("http:");
  if (!url || !(url.protocol === "https:" || isLocal)) throw fault("names no https jwks_uri");
  const keys = (await getJson(url.href, signal))?.keys;
  if (!Array.isArray(keys) || keys.length === 0 || !keys.every(isJsonObject)) throw fault("gives no keys");
  return { keys };
}

async function refetch(issuer: string): Promise<IssuerKeys> {
  const before = known.get(issuer);
  const triedAt = Date.now();
  try {
    return { jwks: await fetchKeys(issuer), fetchedAt: triedAt, triedAt, fault: null };
  } catch (thrown) {
    const { message } = thrown instanceof EdgeError ? thrown : fault("does not answer");
    log("warn", "external_issuer.failed", { message, kind: kindOf(thrown) });
    const fetchedAt = before?.fetchedAt ?? 0;
    const jwks = before && triedAt - fetchedAt < STALE_MS ? before.jwks : null;
    return { jwks, fetchedAt, triedAt: Date.now(), fault: message };
  }
}

/** The external issuer's keys. `latest` asks for those it has now, as when a token names an unknown one. */
export function issuerKeys(issuer: string, { latest }: { latest: boolean }): Promise<IssuerKeys> {
  return known.load(
    issuer,
    async () => {
      const value = await refetch(issuer);
      return { value, keepMs: STALE_MS, bytes: JSON.stringify(value).length };
    },
    ({ fetchedAt, triedAt }) => Date.now() - triedAt < COOLDOWN_MS || (!latest && Date.now() - fetchedAt < FRESH_MS),
  );
}
