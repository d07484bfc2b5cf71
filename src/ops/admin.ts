import { Hono } from "hono";
import { changeConnection, claimForTeam, saveKey } from "../access/connections.ts";
import { parseTeamId } from "../access/members.ts";
import { EdgeError, invalidRequest } from "../errors.ts";
import { storedKeys } from "../grants/signing-keys.ts";
import { type AppContext, type AppEnv, runtimeOf } from "../http/context.ts";
import { errorBodyOf, onlyMethods, prepareError } from "../http/error-response.ts";
import { readJsonBody } from "../http/json-body.ts";
import { keyIdOf } from "../platform/sealing.ts";
import { keyRefused } from "../qentrah/key-refusals.ts";
import { type CheckedKey, checkKey } from "../qentrah/keys.ts";
import { askConnection } from "../vault/role.ts";
import { countSealedWithOtherKeys } from "../vault/rows.ts";
import type { ClaimAnswer } from "../vault/rules/claims.ts";
import { askWatch } from "../watch/role.ts";
import { reloadAll } from "../watch/rollout.ts";
import { counts, list } from "./admin-list.ts";
import { check, connectionIn, organizationIn, overview, sendEvents } from "./admin-overview.ts";
import { sweep } from "./sweep.ts";

/** The operator's key or adoption is refused only when a team is in the way. */
function requireTaken({ refusal }: ClaimAnswer): void {
  if (refusal === "team_has_another") throw invalidRequest("That team has another organization. Disconnect it first.");
  if (refusal) throw invalidRequest("That connection has a team. Name its teamId, or disconnect it first.");
}

async function putTeam(c: AppContext): Promise<Response> {
  const teamId = parseTeamId((await readJsonBody(c.req.raw))?.teamId);
  const { organizationId, status } = await connectionIn(c);
  if (status === "disconnected") throw invalidRequest("That connection has ended, so it cannot be given to a team.");
  requireTaken(await claimForTeam(runtimeOf(c), teamId, { type: "adopted", organizationId, teamId }));
  return overview(c);
}

/** The Workspace scopes that a working connection has and this key lacks. */
async function scopesLostWith(c: AppContext, { organizationId, scopes }: CheckedKey): Promise<string[]> {
  const found = await askConnection(c.env, organizationId, (stub) => stub.overview());
  if (found?.status !== "connected" && found?.status !== "paused") return [];
  return found.scopes.filter((scope) => scope.includes(":") && !scopes.includes(scope));
}

async function putKey(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  const { qentrah } = runtime.config;
  const organization = organizationIn(c);
  if (!qentrah.methods.includes("api_key")) {
    throw invalidRequest("Connecting with an API key is off. Add api_key to QENTRAH_CONNECT.");
  }
  const { key, teamId: named, keepScopes = false } = (await readJsonBody(c.req.raw)) ?? {};
  if (typeof keepScopes !== "boolean") throw invalidRequest("keepScopes must be true or false.");
  const teamId = named === undefined || named === null ? undefined : parseTeamId(named);
  const checked = await checkKey(runtime.config, { organization, key: typeof key === "string" ? key : "" });
  if (!checked.ok) {
    const error = prepareError(c, keyRefused(checked.refusal));
    return c.json({ ...errorBodyOf(error, runtime.config), reason: checked.refusal }, error.status as 400);
  }
  const lostScopes = keepScopes ? await scopesLostWith(c, checked) : [];
  if (lostScopes.length > 0) {
    const error = prepareError(c, invalidRequest(`The connection would lose these scopes: ${lostScopes.join(", ")}.`));
    return c.json({ ...errorBodyOf(error, runtime.config), reason: "narrower", lostScopes }, 400);
  }
  requireTaken(await saveKey(runtime, checked, { teamId }));
  return overview(c);
}

async function deleteKey(c: AppContext): Promise<Response> {
  const { organizationId, keys } = await connectionIn(c);
  const key = keys.find(({ id }) => id === c.req.param("keyId"));
  if (!key) throw new EdgeError("not_found", { message: "That organization has no key with that id." });
  await changeConnection(runtimeOf(c), organizationId, (stub) => stub.removeKey(Number(key.id)));
  return c.body(null, 204);
}

async function putScopedIds(c: AppContext): Promise<Response> {
  const { scopedIds } = (await readJsonBody(c.req.raw)) ?? {};
  if (typeof scopedIds !== "boolean") throw invalidRequest("scopedIds must be true or false.");
  await changeConnection(runtimeOf(c), (await connectionIn(c)).organizationId, (stub) => stub.chooseIds(scopedIds));
  return overview(c);
}

async function endAllSessions(c: AppContext): Promise<Response> {
  await changeConnection(runtimeOf(c), (await connectionIn(c)).organizationId, (stub) => stub.endSessions());
  return c.body(null, 204);
}

async function disconnectOne(c: AppContext): Promise<Response> {
  // A connection that no secret opens has no overview, and is just the kind that an operator must be able to end.
  await connectionIn(c).catch((thrown: unknown) => {
    if (!(thrown instanceof EdgeError) || thrown.code !== "misconfigured") throw thrown;
  });
  await changeConnection(runtimeOf(c), organizationIn(c), (stub) => stub.disconnect("admin"));
  return c.body(null, 204);
}

async function reconcile(c: AppContext): Promise<Response> {
  await askConnection(c.env, organizationIn(c), (stub) => stub.reconcile());
  return overview(c);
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
  const { organizationId, status } = await connectionIn(c);
  if (status === "disconnected") throw new EdgeError("not_found", { message: "That organization is disconnected." });
  await askWatch(c.env, organizationId, (stub) => stub.reload());
  return overview(c);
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
    .get(one, overview)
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
    .post(`${one}/check`, check)
    .all(onlyMethods("POST"))
    .post(`${one}/send-events`, sendEvents)
    .all(onlyMethods("POST"))
    .post(`${one}/reconcile`, reconcile)
    .all(onlyMethods("POST"))
    .post(`${one}/reload`, reload)
    .all(onlyMethods("POST"))
    .get("/admin/rotation", async (c) => c.json(await rotation(c)))
    .all(onlyMethods("GET"))
    .post("/admin/sweep", sweepNow)
    .all(onlyMethods("POST"));
}
