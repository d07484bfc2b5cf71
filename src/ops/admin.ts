import { Hono } from "hono";
import { changeConnection, claimForTeam, saveKey } from "../access/connections.ts";
import { parseOrganizationId } from "../access/identify.ts";
import { parseTeamId } from "../access/members.ts";
import { EdgeError, invalidRequest } from "../errors.ts";
import { withLastDelivery } from "../events/role.ts";
import { storedKeys } from "../grants/signing-keys.ts";
import { type AppContext, type AppEnv, note, runtimeOf } from "../http/context.ts";
import { errorBodyOf, onlyMethods, prepareError } from "../http/error-response.ts";
import { readJsonBody } from "../http/json-body.ts";
import { keyIdOf } from "../platform/sealing.ts";
import { keyRefused } from "../qentrah/key-refusals.ts";
import { checkKey, holdsKey } from "../qentrah/keys.ts";
import { DAY } from "../time.ts";
import { type Overview, summaryOf } from "../vault/overview.ts";
import { askConnection } from "../vault/role.ts";
import { countConnections, countSealedWithOtherKeys, listConnections, teamsOf } from "../vault/rows.ts";
import type { ClaimAnswer } from "../vault/rules/claims.ts";
import { consentEndOf, STATUSES } from "../vault/rules/connection.ts";
import { termsOf } from "../vault/terms.ts";
import { askWatch, withWatch } from "../watch/role.ts";
import { reloadAll } from "../watch/rollout.ts";
import { countsOf } from "./counts.ts";
import { pageOf, parsePaging } from "./paging.ts";
import { sweep } from "./sweep.ts";

function organizationIn(c: AppContext): string {
  const organizationId = parseOrganizationId(c.req.param("organizationId"));
  // It would be logged, and would name an object.
  if (holdsKey(organizationId)) throw invalidRequest("That is a key, not an organization's id.");
  note(c, { organizationId });
  return organizationId;
}

async function overview(c: AppContext): Promise<Overview> {
  const found = await askConnection(c.env, organizationIn(c), (stub) => stub.overview());
  if (!found) throw new EdgeError("not_found", { message: "That organization has no connection." });
  return withLastDelivery(runtimeOf(c), await withWatch(runtimeOf(c), found));
}

/** The latest consent that ends within so many days. Where consents do not end, none is that old. */
function consentedBy(c: AppContext, days: string): number {
  if (!/^\d{1,3}$/.test(days)) throw invalidRequest("reconnectWithinDays must be a whole number from 0 to 999.");
  const consentMs = runtimeOf(c).config.qentrah.edition.oauth?.consentMs;
  return consentMs ? Date.now() + Number(days) * DAY - consentMs : 0;
}

async function counts(c: AppContext): Promise<Response> {
  return c.json(countsOf(await countConnections(c.env, consentedBy(c, c.req.query("reconnectWithinDays") || "7"))));
}

async function list(c: AppContext): Promise<Response> {
  const wanted = c.req.query("status");
  const status = STATUSES.find((known) => known === wanted);
  if (wanted && !status) throw invalidRequest(`status must be one of: ${STATUSES.join(", ")}.`);
  const { after, limit } = parsePaging(c);
  const days = c.req.query("reconnectWithinDays");
  const page = { status, consentedBy: days ? consentedBy(c, days) : undefined, after, limit: limit + 1 };
  const terms = termsOf(runtimeOf(c).config);
  const rows = await listConnections(c.env, page);
  const teams = await teamsOf(
    c.env,
    rows.map(({ organizationId }) => organizationId),
  );
  const summaries = rows.map((row) =>
    summaryOf({ ...row, teamId: teams.get(row.organizationId) }, consentEndOf(row.method, row.authorizedAt, terms)),
  );
  return c.json(pageOf(summaries, limit, ({ organizationId }) => organizationId));
}

/** The operator is refused only for the sake of a team. */
function requireTaken({ refusal }: ClaimAnswer): void {
  if (refusal === "team_has_another") throw invalidRequest("That team has another organization. Disconnect it first.");
  if (refusal) throw invalidRequest("That connection has a team. Name its teamId, or disconnect it first.");
}

async function putTeam(c: AppContext): Promise<Response> {
  const teamId = parseTeamId((await readJsonBody(c.req.raw))?.teamId);
  const { organizationId, status } = await overview(c);
  if (status === "disconnected") throw invalidRequest("That connection has ended, so it cannot be given to a team.");
  requireTaken(await claimForTeam(runtimeOf(c), teamId, { type: "adopted", organizationId, teamId }));
  return c.json(await overview(c));
}

async function putKey(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  const { qentrah } = runtime.config;
  const organization = organizationIn(c);
  if (!qentrah.methods.includes("api_key")) {
    throw invalidRequest("Connecting with an API key is off. Add api_key to QENTRAH_CONNECT.");
  }
  const { key, teamId: named } = (await readJsonBody(c.req.raw)) ?? {};
  const teamId = named === undefined || named === null ? undefined : parseTeamId(named);
  const checked = await checkKey(runtime.config, { organization, key: typeof key === "string" ? key : "" });
  if (!checked.ok) {
    const error = prepareError(c, keyRefused(checked.refusal));
    return c.json({ ...errorBodyOf(error, runtime.config), reason: checked.refusal }, error.status as 400);
  }
  requireTaken(await saveKey(runtime, checked, { teamId }));
  return c.json(await overview(c));
}

async function deleteKey(c: AppContext): Promise<Response> {
  const { organizationId, keys } = await overview(c);
  const key = keys.find(({ id }) => id === c.req.param("keyId"));
  if (!key) throw new EdgeError("not_found", { message: "That organization has no key with that id." });
  await changeConnection(runtimeOf(c), organizationId, (stub) => stub.removeKey(Number(key.id)));
  return c.body(null, 204);
}

async function putScopedIds(c: AppContext): Promise<Response> {
  const { scopedIds } = (await readJsonBody(c.req.raw)) ?? {};
  if (typeof scopedIds !== "boolean") throw invalidRequest("scopedIds must be true or false.");
  await changeConnection(runtimeOf(c), (await overview(c)).organizationId, (stub) => stub.chooseIds(scopedIds));
  return c.json(await overview(c));
}

async function endAllSessions(c: AppContext): Promise<Response> {
  await changeConnection(runtimeOf(c), (await overview(c)).organizationId, (stub) => stub.endSessions());
  return c.body(null, 204);
}

async function disconnectOne(c: AppContext): Promise<Response> {
  // A connection that no secret opens has no overview, and is just the kind that an operator must be able to end.
  await overview(c).catch((thrown: unknown) => {
    if (!(thrown instanceof EdgeError) || thrown.code !== "misconfigured") throw thrown;
  });
  await changeConnection(runtimeOf(c), organizationIn(c), (stub) => stub.disconnect("admin"));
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

function requireWatching(c: AppContext): void {
  if (!runtimeOf(c).config.watch) throw invalidRequest("Nothing is watched, so there is nothing to reload. Set WATCH.");
}

async function reload(c: AppContext): Promise<Response> {
  requireWatching(c);
  const { organizationId, status } = await overview(c);
  if (status === "disconnected") throw new EdgeError("not_found", { message: "That organization is disconnected." });
  await askWatch(c.env, organizationId, (stub) => stub.reload());
  return c.json(await overview(c));
}

async function sweepNow(c: AppContext): Promise<Response> {
  const wantsReload = c.req.query("reload")?.toLowerCase() ?? "false";
  if (wantsReload === "true") {
    requireWatching(c);
    await reloadAll(c.env);
  } else if (wantsReload !== "false") throw invalidRequest("reload must be true or false.");
  return c.json({ ...(await sweep(runtimeOf(c), true)), ...(await rotation(c)) });
}

export function adminRoutes(): Hono<AppEnv> {
  const one = "/admin/connections/:organizationId";
  return new Hono<AppEnv>()
    .get("/admin/connections", list)
    .all(onlyMethods("GET"))
    .get("/admin/connection-counts", counts)
    .all(onlyMethods("GET"))
    .get(one, async (c) => c.json(await overview(c)))
    .delete(disconnectOne)
    .all(onlyMethods("GET", "DELETE"))
    .delete(`${one}/sessions`, endAllSessions)
    .all(onlyMethods("DELETE"))
    .put(`${one}/key`, putKey)
    .all(onlyMethods("PUT"))
    .delete(`${one}/keys/:keyId`, deleteKey)
    .all(onlyMethods("DELETE"))
    .put(`${one}/team`, putTeam)
    .all(onlyMethods("PUT"))
    .put(`${one}/scoped-ids`, putScopedIds)
    .all(onlyMethods("PUT"))
    .post(`${one}/reconcile`, reconcile)
    .all(onlyMethods("POST"))
    .post(`${one}/reload`, reload)
    .all(onlyMethods("POST"))
    .get("/admin/rotation", async (c) => c.json(await rotation(c)))
    .all(onlyMethods("GET"))
    .post("/admin/sweep", sweepNow)
    .all(onlyMethods("POST"));
}
