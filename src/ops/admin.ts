import { Hono } from "hono";
import { disconnect, endSessions } from "../access/connections.ts";
import { parseOrganizationId } from "../access/identify.ts";
import { EdgeError, invalidRequest } from "../errors.ts";
import { storedKeys } from "../grants/signing-keys.ts";
import { type AppContext, type AppEnv, note, runtimeOf } from "../http/context.ts";
import { onlyMethods } from "../http/error-response.ts";
import { keyIdOf } from "../platform/sealing.ts";
import { type Overview, summaryOf } from "../vault/overview.ts";
import { askConnection } from "../vault/role.ts";
import { countSealedWithOtherKeys, listConnections } from "../vault/rows.ts";
import { STATUSES } from "../vault/rules/connection.ts";
import { pageOf, parsePaging } from "./paging.ts";
import { sweep } from "./sweep.ts";

function organizationIn(c: AppContext): string {
  const organizationId = parseOrganizationId(c.req.param("organizationId"));
  note(c, { organizationId });
  return organizationId;
}

async function overview(c: AppContext): Promise<Overview> {
  const found = await askConnection(c.env, organizationIn(c), (stub) => stub.overview());
  if (!found) throw new EdgeError("not_found", { message: "That organization has no connection." });
  return found;
}

async function list(c: AppContext): Promise<Response> {
  const wanted = c.req.query("status");
  const status = STATUSES.find((known) => known === wanted);
  if (wanted && !status) throw invalidRequest(`status must be one of: ${STATUSES.join(", ")}.`);
  const { after, limit } = parsePaging(c);
  const rows = await listConnections(c.env, { status, after, limit: limit + 1 });
  return c.json(pageOf(rows.map(summaryOf), limit, ({ organizationId }) => organizationId));
}

async function endAllSessions(c: AppContext): Promise<Response> {
  await endSessions(runtimeOf(c), (await overview(c)).organizationId);
  return c.body(null, 204);
}

async function disconnectOne(c: AppContext): Promise<Response> {
  // A connection that no secret opens has no overview, and is just the kind that an operator must be able to end.
  await overview(c).catch((thrown: unknown) => {
    if (!(thrown instanceof EdgeError) || thrown.code !== "misconfigured") throw thrown;
  });
  await disconnect(runtimeOf(c), organizationIn(c), "admin");
  return c.body(null, 204);
}

async function reconcile(c: AppContext): Promise<Response> {
  await askConnection(c.env, organizationIn(c), (stub) => stub.reconcile());
  return c.json(await overview(c));
}

async function rotation(c: AppContext): Promise<{ keyId: string; remaining: number }> {
  const keyId = await keyIdOf(runtimeOf(c).config.secrets[0]);
  const [connections, signingKeys] = await Promise.all([countSealedWithOtherKeys(c.env, keyId), storedKeys(c.env)]);
  return { keyId, remaining: connections + signingKeys.filter((key) => key.keyId !== keyId).length };
}

export function adminRoutes(): Hono<AppEnv> {
  const one = "/admin/connections/:organizationId";
  return new Hono<AppEnv>()
    .get("/admin/connections", list)
    .all(onlyMethods("GET"))
    .get(one, async (c) => c.json(await overview(c)))
    .delete(disconnectOne)
    .all(onlyMethods("GET", "DELETE"))
    .delete(`${one}/sessions`, endAllSessions)
    .all(onlyMethods("DELETE"))
    .post(`${one}/reconcile`, reconcile)
    .all(onlyMethods("POST"))
    .get("/admin/rotation", async (c) => c.json(await rotation(c)))
    .all(onlyMethods("GET"))
    .post("/admin/sweep", async (c) => c.json({ ...(await sweep(runtimeOf(c))), ...(await rotation(c)) }))
    .all(onlyMethods("POST"));
}
