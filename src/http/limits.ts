import { KIB, readAtMost } from "../bytes.ts";
import { EdgeError } from "../errors.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { type AppContext, runtimeOf } from "./context.ts";
import { bodyReadBefore } from "./read-before.ts";

const MAX_URL_LENGTH = 8 * KIB;
const MAX_BODY_BYTES = 256 * KIB;

function bodyTooLarge(): EdgeError {
  return new EdgeError("payload_too_large", { message: "The request's body is larger than the limit of 256 KiB." });
}

/** Refuses what is too large by its own account, before any work is done for it. */
export function checkSize(request: Request): void {
  if (request.url.length > MAX_URL_LENGTH) {
    throw new EdgeError("payload_too_large", { message: "The request's URL is longer than the limit of 8 KiB." });
  }
  if (request.method !== "GET" && Number(request.headers.get("Content-Length")) > MAX_BODY_BYTES) throw bodyTooLarge();
}

/** Every request body is read through here, which also bounds a chunked one. */
export async function readBody(request: Request): Promise<Uint8Array> {
  const bytes = await readAtMost(request.bodyUsed ? await bodyReadBefore(request) : request, MAX_BODY_BYTES);
  if (!bytes) throw bodyTooLarge();
  return bytes;
}

export async function readText(request: Request): Promise<string> {
  return new TextDecoder().decode(await readBody(request));
}

/** One customer's IPv6 network has 2^64 addresses, so it counts as one. */
export function networkOf(address: string): string {
  if (!address.includes(":") || address.includes(".")) return address;
  const [head = [], tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  const zeros = new Array<string>(Math.max(0, 8 - head.length - tail.length)).fill("0");
  return [...head, ...zeros, ...tail].slice(0, 4).join(":");
}

/**
 * Counts the request against its address, each kind apart, and throws `rate_limited` past the limit. A request
 * with no address came over a service binding, and a limiter that fails must not take sign-in down with it.
 */
export async function limitRate(
  c: AppContext,
  kind: string,
  limiter: RateLimit | undefined = c.env.RATE_LIMITER,
): Promise<void> {
  const address = c.req.header("CF-Connecting-IP");
  if (!limiter || !address) return;
  const { success } = await limiter.limit({ key: `${kind} ${networkOf(address)}` }).catch(() => ({ success: true }));
  const result = success ? "allowed" : "limited";
  meterOf(runtimeOf(c).config)?.count("http_request_rate_limit_requests_total", { kind, result });
  if (!success) throw new EdgeError("rate_limited", { retryAfter: 60 });
}

const guessed = new WeakSet<AppContext>();

/** Counts a wrong or doubtful token or secret against its address, once for each request. */
export async function limitGuesses(c: AppContext): Promise<void> {
  if (guessed.has(c)) return;
  guessed.add(c);
  await limitRate(c, "bearer");
}
