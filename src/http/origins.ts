import { EdgeError } from "../errors.ts";
import type { AppContext } from "./context.ts";
import { runtimeOf, settingsIn } from "./context.ts";

export const EXPOSED_HEADERS = "Retry-After, WWW-Authenticate, X-Request-Id";

/** The defence against cross-site requests, for anything that a cookie authorizes and that changes something. */
export function requireOwnOrigin(c: AppContext): void {
  if (!runtimeOf(c).config.origins.includes(c.req.header("Origin") ?? "")) throw new EdgeError("forbidden_origin");
}

export function isPreflight(c: AppContext): boolean {
  return c.req.method === "OPTIONS" && c.req.header("Access-Control-Request-Method") !== undefined;
}

/** CORS with credentials, for exactly our origins. It holds with bad settings too, so a SPA can show the cause. */
export function allowOrigin(c: AppContext, headers: Headers): void {
  const { origins } = settingsIn(c);
  if (origins.length < 2) return;
  headers.append("Vary", "Origin");
  const origin = c.req.header("Origin");
  if (!origin || !origins.includes(origin)) return;
  // Hono lays the headers that `cors()` has put on `c.res` over ours, and a browser refuses its `*` beside a cookie.
  if (headers.has("Access-Control-Allow-Origin")) c.res.headers.set("Access-Control-Allow-Origin", origin);
  headers.set("Access-Control-Allow-Origin", origin);
  headers.set("Access-Control-Allow-Credentials", "true");
  headers.set("Access-Control-Expose-Headers", EXPOSED_HEADERS);
  if (!isPreflight(c)) return;
  headers.set("Access-Control-Allow-Methods", "GET, POST, PATCH, PUT, DELETE");
  // Any header may come, since none is forwarded. With credentials a wildcard does not count, so they are named.
  const asked = c.req.header("Access-Control-Request-Headers");
  headers.set("Access-Control-Allow-Headers", asked || "Authorization, Content-Type, Idempotency-Key");
  if (asked) headers.append("Vary", "Access-Control-Request-Headers");
  headers.set("Access-Control-Max-Age", "7200");
}
