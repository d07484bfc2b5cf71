import { oidcAuthMiddleware } from "@hono/oidc-auth";
import { Hono } from "hono";
import { forward, type PeerEnv } from "./forward.ts";

export default new Hono<{ Bindings: PeerEnv }>().use(oidcAuthMiddleware()).get("/api/qentrah/*", async (c) => {
  // The middleware sets a header afterwards, which a fetched response does not allow.
  const response = await forward(c.req.raw, c.env, c.env.ACCESS_TOKEN);
  return new Response(response.body, response);
});
