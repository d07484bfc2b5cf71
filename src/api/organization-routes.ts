import { Hono } from "hono";
import { resolveBearer } from "../access/bearers.ts";
import { challenge } from "../access/challenge.ts";
import { loadStanding } from "../access/leases.ts";
import { EdgeError } from "../errors.ts";
import { bearerOf } from "../http/bearer.ts";
import { type AppContext, type AppEnv, runtimeOf } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";
import { onlyMethods } from "../http/error-response.ts";
import { API_ROOT } from "./addresses.ts";
import { organizationPage } from "./organizations.ts";

/** The organizations that the request's token may use. `null` is all of them. */
async function organizationsOfBearer(c: AppContext): Promise<string[] | null> {
  const runtime = runtimeOf(c);
  const bearer = bearerOf(c);
  if (!bearer || !runtime.config.agentAccess) {
    throw new EdgeError("invalid_token", { message: "This needs a service's bearer token, and AGENT_ACCESS on." });
  }
  const resolved = await resolveBearer(runtime, bearer, "api");
  if (!("holder" in resolved)) return resolved.organizations;
  // This token is for one organization, whose object says whether it still holds.
  await loadStanding(runtime, resolved);
  return [resolved.organizationId];
}

async function list(c: AppContext): Promise<Response> {
  const among = await organizationsOfBearer(c).catch(async (thrown: unknown) => {
    throw await challenge(c, thrown, { audience: "api" });
  });
  return c.json(await organizationPage(c.env, c.req.query(), among));
}

/** Mount it before the data routes, which answer every other path below their root. */
export function organizationRoutes(): Hono<AppEnv> {
  return new Hono<AppEnv>()
    .use(`${API_ROOT}/organizations`, envelope({ cors: true, quietReads: true }))
    .get(list)
    .all(onlyMethods("GET"));
}
