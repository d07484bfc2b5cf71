import { expect, it } from "vitest";
import type { Fault } from "../../sandbox/control-client.ts";
import { Traffic } from "../../sandbox/traffic/traffic.ts";
import { newPartners, useSharedSandbox } from "./partner.ts";

const sandbox = useSharedSandbox();

async function connectedWith(fault: Omit<Fault, "organization">) {
  const [app, other] = await newPartners(sandbox.url);
  const { organization } = app;
  const tokens = await app.connect();
  await sandbox.control.addFault({ organization, ...fault });
  const latest = async () => (await sandbox.control.requests(organization)).at(-1);
  const rotated = async () => (await sandbox.control.tokens(organization)).issued.length > 3;
  return { app, other, organization, tokens, latest, rotated };
}

it("answers in the library's place, as often as told, for one endpoint of one organization", async () => {
  const answer = { status: 429, body: { message: "Slow down" }, headers: { "X-Retry-After": "7" } };
  const { app, other, tokens } = await connectedWith({ endpoint: "refresh", times: 2, answer });
  expect((await other.refresh((await other.connect()).refresh_token)).status).toBe(200);
  expect((await app.api(tokens.access_token, "/me")).status).toBe(200);
  for (const _ of [1, 2]) {
    const { status, body, headers } = await app.refresh(tokens.refresh_token);
    expect([status, body, headers.get("X-Retry-After")]).toEqual([429, answer.body, "7"]);
  }
  expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
});

it.each([204, 302, 500])("can answer an empty %i until cleared", async (status) => {
  const { app, organization, tokens } = await connectedWith({
    endpoint: "revoke",
    times: Infinity,
    answer: { status },
  });
  for (const _ of [1, 2]) expect(await app.revoke(tokens.refresh_token)).toMatchObject({ status, body: "" });
  await sandbox.control.clearFaults(organization);
  expect((await app.revoke(tokens.refresh_token)).status).toBe(200);
});

it.each(["before", "after"] as const)("drops the socket %s the rotation", async (drop) => {
  const { app, tokens, latest, rotated } = await connectedWith({ endpoint: "refresh", drop });
  await expect(app.refresh(tokens.refresh_token)).rejects.toThrow("fetch failed");
  expect(await latest()).toMatchObject({ endpoint: "refresh", status: null });
  expect(await rotated()).toBe(drop === "after");
});

it.each(["before", "after"] as const)("holds %s the rotation until released", async (hold) => {
  const { app, organization, tokens, latest, rotated } = await connectedWith({ endpoint: "refresh", hold });
  const pending = app.refresh(tokens.refresh_token);
  await expect.poll(latest, { timeout: 10_000 }).toMatchObject({ held: true, status: null });
  expect(await rotated()).toBe(hold === "after");
  await sandbox.control.release(organization);
  expect((await pending).status).toBe(200);
  expect(await latest()).toMatchObject({ held: false, status: 200 });
});

it("releases a listed request that has not reached its hold yet", async () => {
  const { app, organization, tokens, latest } = await connectedWith({
    endpoint: "refresh",
    delayMs: 300,
    hold: "after",
  });
  const pending = app.refresh(tokens.refresh_token);
  await expect.poll(latest, { timeout: 10_000 }).toMatchObject({ endpoint: "refresh" });
  await sandbox.control.release(organization);
  expect((await pending).status).toBe(200);
});

it("lets a later request overtake a delayed one", async () => {
  const { app, organization, tokens, latest } = await connectedWith({ endpoint: "api", delayMs: 3_600_000 });
  app.api(tokens.access_token, "/me").catch(() => "ended by close()");
  await expect.poll(latest, { timeout: 10_000 }).toMatchObject({ endpoint: "api" });
  await app.api(tokens.access_token, "/clients");
  expect((await sandbox.control.requests(organization)).map(({ status }) => status)).toEqual([200, null, 200]);
});

it("edits, compresses and adds headers to a real answer", async () => {
  const { app, organization } = await connectedWith({
    endpoint: "exchange",
    patch: { expires_in: null, scope: ["a"] },
    omit: ["refresh_token"],
    gzip: true,
    headers: { "Set-Cookie": "a=b" },
  });
  const { body, headers } = await app.exchange((await app.callback()).code);
  expect(body).toMatchObject({ expires_in: null, scope: ["a"], organization_id: organization });
  expect(body).not.toHaveProperty("refresh_token");
  expect([headers.get("Content-Encoding"), headers.get("Set-Cookie")]).toEqual(["gzip", "a=b"]);
  expect((await app.api(body.access_token, "/me")).status).toBe(200);
});

it("lists requests in order, also for unknown routes and for tokens that the library has deleted", async () => {
  const [app] = await newPartners(sandbox.url);
  const tokens = await app.connect();
  for (const _ of [1, 2, 3]) await app.refresh(tokens.refresh_token);
  await app.api(tokens.access_token, "/nothing?a=%20b", "POST", { name: "هند" });
  const base = `/api/v1/partner/organizations/${app.organization}`;
  expect(await sandbox.control.requests(app.organization)).toMatchObject([
    { endpoint: "exchange", method: "POST", path: "/oauth/token", status: 200 },
    { endpoint: "refresh", status: 200, body: expect.stringContaining(tokens.refresh_token) },
    { endpoint: "refresh", status: 400 },
    { endpoint: "refresh", status: 400 },
    {
      path: `${base}/nothing?a=%20b`,
      status: 404,
      body: '{"name":"هند"}',
      headers: { authorization: `Bearer ${tokens.access_token}` },
    },
  ]);
});

it("keeps the latest 2,000 requests", () => {
  const traffic = new Traffic();
  const request = { endpoint: "api", method: "GET", headers: {}, body: "", status: 200, held: false } as const;
  for (let n = 0; n < 2005; n++) traffic.record({ ...request, path: `/${n}` });
  expect([traffic.requests.length, traffic.requests[0]?.path]).toEqual([2000, "/5"]);
});
