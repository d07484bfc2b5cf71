import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { connect } from "../../src/testing/connect.ts";
import { listen } from "../support/listener.ts";
import { runExample } from "./guide.ts";

const AUDIENCE = "made-up-audience-tag";
const CLIENTS = "/api/qentrah/clients";
const [own, foreign] = await Promise.all([generateKeyPair("RS256"), generateKeyPair("RS256")]);

const certificates = JSON.stringify({ keys: [{ ...(await exportJWK(own.publicKey)), kid: "one", alg: "RS256" }] });
const issuer = await listen(({ url }, response) =>
  url === "/cdn-cgi/access/certs" ? response.end(certificates) : response.writeHead(404).end(),
);
afterAll(() => issuer.close());

/** The header that Access adds to a request which it has let through. */
async function asserting(claims, key = own.privateKey) {
  const usual = { iss: issuer.url, aud: [AUDIENCE], exp: Math.floor(Date.now() / 1000) + 3600, type: "app" };
  const assertion = new SignJWT({ ...usual, ...claims }).setProtectedHeader({ alg: "RS256", kid: "one" });
  return { "Cf-Access-Jwt-Assertion": await assertion.sign(key) };
}

const settings = { ACCESS_URL: issuer.url, ACCESS_AUD: AUDIENCE, MANAGERS: "it@example.com, Owner@example.com" };
const stack = await runExample("Cf-Access", settings);
const email = "colleague@example.com";
const owner = await connect(stack.url, { clients: 2, headers: await asserting({ email: "owner@example.com" }) });

test("a colleague reads what the owner connected, and can neither write nor disconnect", async () => {
  const colleague = owner.fetchAs(await asserting({ email }));
  expect((await (await colleague(CLIENTS)).json()).data).toHaveLength(2);
  const session = await (await colleague("/api/auth/qentrah/session")).json();
  expect(session).toMatchObject({ organizationId: owner.organizationId, member: { manages: false } });
  const write = { method: "POST", headers: { "Content-Type": "application/json" }, body: '{"name":"Made up"}' };
  expect(await (await colleague(CLIENTS, write)).json()).toMatchObject({ error: "scope_denied" });
  expect((await colleague("/api/auth/qentrah/disconnect", { method: "POST" })).status).toBe(403);
});

async function expectRefused(headers) {
  const response = await owner.fetchAs(headers)(CLIENTS);
  expect([response.ok, Object.keys(await response.json())]).toEqual([false, ["error", "message", "action"]]);
}

test.each([
  ["no assertion", () => ({ "Cf-Access-Authenticated-User-Email": email })],
  ["a service token's", () => asserting({ sub: "", common_name: "made-up.access" })],
  ["one signed by another key", () => asserting({ email }, foreign.privateKey)],
  ["another application's", () => asserting({ email, aud: ["another"] })],
  ["another issuer's", () => asserting({ email, iss: "https://other.example" })],
  ["an expired one", () => asserting({ email, exp: 1 })],
])("a request with %s reads nothing", async (_, headers) => {
  await expectRefused(await headers());
});

test("with an empty ACCESS_AUD, another application's assertion still reads nothing", async () => {
  await stack.restart({ ACCESS_AUD: "" });
  onTestFinished(() => stack.restart());
  await expectRefused(await asserting({ email, aud: ["another"] }));
});
