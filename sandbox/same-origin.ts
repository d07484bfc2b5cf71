import type { Context, Next } from "hono";

/** A name that someone else's DNS points at loopback would make their pages same-origin with ours. */
export async function loopbackHostOnly(c: Context, next: Next): Promise<Response | undefined> {
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(c.req.header("Host") ?? "")) {
    return c.json({ error: "The Host header must be 127.0.0.1 or localhost." }, 403);
  }
  await next();
}

/** Programs send neither header, and pass. */
export async function sameOriginOnly(c: Context, next: Next): Promise<Response | undefined> {
  const own = new URL(c.req.url).origin;
  const site = c.req.header("Sec-Fetch-Site") ?? "none";
  if ((c.req.header("Origin") ?? own) !== own || !["same-origin", "none"].includes(site)) {
    return c.json({ error: "Requests from other sites are refused." }, 403);
  }
  await next();
}
