import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { approved, newApp, newService, outcomeOf, REDIRECT_URI, read, useAgentAccess } from "../support/agents.ts";
import { admin, newBrowser } from "../support/edge.ts";

useAgentAccess();

async function everything(path) {
  const items = [];
  for (let cursor = ""; cursor !== null; ) {
    const { body } = await admin(`${path}limit=1&cursor=${cursor}`);
    items.push(...body.data);
    cursor = body.nextCursor;
  }
  return items;
}

test.each(["/admin/clients", "/admin/grants", "/admin/keys"])("%s needs the admin token", async (path) => {
  expect(await newBrowser().outcome(path)).toBe("invalid_token");
});

test("a client's secret is shown once, and the list pages through all clients", async () => {
  const { status, body } = await admin("/clients", {
    method: "POST",
    json: { client_name: "Sync", organizations: "all" },
  });
  const { client_secret, client_secret_expires_at: _, ...shown } = body;
  expect([status, client_secret.length > 43]).toEqual([201, true]);
  expect(shown).toMatchObject({ grant_types: ["client_credentials"], source: "operator", organizations: "all" });
  const app = await newApp();
  const listed = await everything("/clients?");
  expect(listed).toContainEqual(shown);
  expect(listed.map(({ client_id }) => client_id)).toContain(app.id);
});

test.each([
  [{ grant_types: ["client_credentials"] }, "organizations"],
  [{ organizations: [] }, "organizations"],
  [{ organizations: ["a b"] }, "organizations"],
  [{ organizations: "all", grant_types: ["authorization_code"], redirect_uris: [REDIRECT_URI] }, "organizations"],
  [{ organizations: "all", token_endpoint_auth_method: "none" }, "token_endpoint_auth_method"],
  [{ organizations: "all", scopes: ["client:read"] }, "may hold only"],
])("the client %j is refused", async (json, cause) => {
  const { status, body } = await admin("/clients", { method: "POST", json });
  expect(status).toBe(400);
  expect(body.message).toContain(cause);
});

test("grants are listed in all, by client and by organization, and can be revoked", async () => {
  const { app, tokens, organization } = await approved();
  const service = await newService({ organizations: [organization] });
  for (const scope of ["client:read", "task:read"]) await service.credentials({ scope });
  const own = await everything(`/grants?organizationId=${organization}&`);
  expect(own.map(({ type }) => type).sort()).toEqual(["person", "service"]);
  expect(own.find(({ type }) => type === "service").scopes).toEqual(["client:read", "task:read"]);
  expect(await everything("/grants?")).toEqual(expect.arrayContaining(own));
  const [grant, ...more] = await everything(`/grants?clientId=${app.id}&`);
  expect([grant.organizationId, more]).toEqual([organization, []]);
  expect(await read(tokens.access_token)).toBe("ok");
  expect((await admin(`/grants/${grant.id}`, { method: "DELETE" })).status).toBe(204);
  expect(await read(tokens.access_token)).toBe("invalid_token");
  expect(await everything(`/grants?clientId=${app.id}&`)).toEqual([]);
  expect((await admin("/grants/unknown", { method: "DELETE" })).status).toBe(404);
});

test("deleting a client ends its grants in every organization, and nobody else's", async () => {
  const [first, second] = await Promise.all([approved(), approved()]);
  const tokens = [first.tokens, await first.app.tokens(second.browser), second.tokens];
  const outcomes = () => Promise.all(tokens.map(({ access_token }) => read(access_token)));
  expect(await outcomes()).toEqual(["ok", "ok", "ok"]);
  expect((await admin(`/clients/${first.app.id}`, { method: "DELETE" })).status).toBe(204);
  expect(await outcomes()).toEqual(["invalid_token", "invalid_token", "ok"]);
});

test("the grants of a deleted client that one request cannot reach are ended by the sweep", async () => {
  const { app, tokens } = await approved();
  const insert = env.DB.prepare("INSERT INTO oauth_grant_index VALUES (?, ?, ?)");
  await env.DB.batch(Array.from({ length: 200 }, (_, n) => insert.bind(`earlier${n}`, app.id, Date.now() * 2)));
  expect((await admin(`/clients/${app.id}`, { method: "DELETE" })).status).toBe(202);
  expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("invalid_client");
  await admin("/sweep", { method: "POST" });
  expect(await read(tokens.access_token)).toBe("invalid_token");
});
