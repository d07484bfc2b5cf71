import { afterAll, expect, test } from "vitest";
import { connectTenant, sandbox, startStack } from "../support/stack.ts";

const backend = {
  name: "backend",
  modules: true,
  compatibilityDate: "2026-08-15",
  serviceBindings: { WORKSPACE: { name: "qentrah-edge", entrypoint: "QentrahWorkspace" } },
  script: `export default {
    async fetch(request, env) {
      const [method, ...parameters] = await request.json();
      return Response.json(await env.WORKSPACE[method](...parameters));
    },
  };`,
};
const stack = await startStack({}, [backend]);
afterAll(() => stack.close());

async function rpc(...call) {
  const worker = await stack.miniflare.getWorker("backend");
  return (await worker.fetch("http://localhost/", { method: "POST", body: JSON.stringify(call) })).json();
}

test("a second Worker reads and writes an organization's data, after its browser has left", async () => {
  const { browser, organization } = await connectTenant(stack.newBrowser(), { clients: 0 });
  await browser.call("/api/auth/qentrah/logout", { method: "POST" });
  await sandbox.expireAccessTokens(organization);

  expect(await rpc("getOrganization", organization)).toMatchObject({
    ok: true,
    value: { organizationId: organization },
  });
  const { value } = await rpc("createClient", organization, { fields: { name: "Zoë" } });
  expect(await rpc("getClient", organization, { id: value.data.id })).toEqual({ ok: true, value });
  expect((await rpc("listClients", organization)).value).toEqual({ data: [value.data] });
  expect((await rpc("listClients", organization, { search: "zoe" })).value.meta).toEqual({
    scanned: 1,
    matched: 1,
    partial: false,
  });
});

test("a failure comes back as data", async () => {
  const { browser, organization } = await connectTenant(stack.newBrowser());
  expect(await rpc("getClient", organization, { id: "../me" })).toMatchObject({
    ok: false,
    error: "invalid_request",
    status: 400,
  });
  expect((await rpc("createClient", organization, { fields: { age: "x" } })).fields).toEqual({
    age: "This must be a number.",
  });
  expect(await rpc("listClients", "metrics:totals")).toMatchObject({ ok: false, error: "invalid_request" });
  expect(await rpc("listOrganizations", { limit: 0 })).toMatchObject({ ok: false, error: "invalid_request" });
  expect((await rpc("listOrganizations")).value.data).toContainEqual({
    organizationId: organization,
    status: "connected",
    teamId: null,
  });
  await browser.call("/api/auth/qentrah/disconnect", { method: "POST" });
  expect(await rpc("listClients", organization)).toEqual({
    ok: false,
    status: 401,
    error: "connection_not_found",
    message: expect.any(String),
    action: "authorize",
    authorizeUrl: `${stack.url}/api/auth/qentrah/start`,
  });
});
