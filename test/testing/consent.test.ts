import { env, exports } from "cloudflare:workers";
import { expect, onTestFinished, test } from "vitest";
import { ageConsent, connect, eventSettings, receiveEvents } from "../../src/testing/workerd.ts";
import { DAY, HOUR } from "../../src/time.ts";
import { approved, configureAgents, read } from "../support/agents.ts";
import { admin, configure, currentEnv, sandbox } from "../support/edge.ts";

const app = exports.default;
const json = async (answer) => (await answer).json();
const sessionOf = ({ fetch }) => json(fetch("/api/auth/qentrah/session"));
const overviewOf = async (organizationId) => (await admin(`/connections/${organizationId}`)).body;
const hoursTo = (time) => Math.round((Date.parse(time) - Date.now()) / HOUR);

function listen() {
  configure(eventSettings());
  const events = receiveEvents(currentEnv());
  onTestFinished(events.close);
  return events;
}

test("the last 48 hours show everywhere, and only for that organization", async () => {
  const events = listen();
  const [one, other] = await Promise.all([connect(app), connect(app)]);
  const { organizationId } = one;
  await ageConsent(env, organizationId, "expiring");
  await ageConsent(env, organizationId, "expiring");

  const warning = await events.next({ organizationId, type: "connection.expiring" });
  const listed = (await admin("/connections?reconnectWithinDays=2")).body.data;
  const row = listed.find((each) => each.organizationId === organizationId);
  const views = [warning.data, await sessionOf(one), await overviewOf(organizationId), row];
  expect(views.map(({ expiresAt }) => hoursTo(expiresAt))).toEqual([47, 47, 47, 47]);
  expect((await one.fetch("/api/qentrah/clients")).status).toBe(200);
  expect(hoursTo((await sessionOf(other)).expiresAt)).toBe((14 * DAY) / HOUR);
});

test("the end comes after the warning, with no request to the Worker, and a reconnect mends it", async () => {
  const events = listen();
  const browser = await connect(app);
  const { organizationId, userId } = browser;
  await ageConsent(env, organizationId, "ended");

  expect(await overviewOf(organizationId)).toMatchObject({ status: "reconnect_required", reason: "expired" });
  await events.next({ organizationId, type: "connection.reconnect_required" });
  const types = events.all.filter(({ data }) => data.organizationId === organizationId).map(({ type }) => type);
  expect(types).toEqual(["connection.created", "connection.expiring", "connection.reconnect_required"]);
  await ageConsent(env, organizationId, "ended");
  await expect(ageConsent(env, organizationId, "expiring")).rejects.toThrow("has ended");

  const again = await connect(app, { organizationId, userId });
  expect((await again.fetch("/api/qentrah/clients")).status).toBe(200);
  expect(await sessionOf(browser)).toMatchObject({ status: "reconnect_required", method: null });
  expect(await json(browser.fetch("/api/qentrah/clients"))).toMatchObject({ error: "connection_expired" });
});

test("an assistant works in the last 48 hours, ends with the consent, and is not revived by a reconnect", async () => {
  configureAgents();
  const {
    organization,
    user,
    app: assistant,
    tokens,
  } = await approved({}, { token_endpoint_auth_method: "client_secret_post" });
  await ageConsent(env, organization, "expiring");
  expect(await read(tokens.access_token)).toBe("ok");
  const renewed = (await assistant.refresh(tokens.refresh_token)).body;
  const { exp } = (await assistant.post("/oauth/introspect", { token: renewed.refresh_token })).body;
  expect(hoursTo(new Date(exp * 1000).toISOString())).toBe(47);

  await ageConsent(env, organization, "ended");
  await connect(app, { organizationId: organization, userId: user });
  expect(await read(renewed.access_token)).toBe("invalid_token");
  expect((await assistant.refresh(renewed.refresh_token)).body.error).toBe("invalid_grant");
});

test("a refresh in flight is not lost", async () => {
  const { organizationId, fetch } = await connect(app);
  await sandbox.expireAccessTokens(organizationId);
  const [response] = await Promise.all([fetch("/api/qentrah/clients"), ageConsent(env, organizationId, "expiring")]);
  expect(response.status).toBe(200);
  const overview = await overviewOf(organizationId);
  expect([hoursTo(overview.expiresAt), overview.refresh.inDoubt]).toEqual([47, false]);
  expect(await sandbox.tokens(organizationId)).toMatchObject({ replays: 0 });
});

test("it names what it cannot age", async () => {
  configure({ QENTRAH_CONNECT: "oauth api_key" });
  const [byKey, byConsent] = await Promise.all([connect(app, { method: "api_key" }), connect(app)]);
  const refusals = [
    [env, "org_none", "ended", "is not connected"],
    [env, byKey.organizationId, "ended", "uses an API key"],
    [env, byConsent.organizationId, "soon", /stage.*expiring/],
    [{ ...env, SESSION_SECRET: "made-up-".repeat(8) }, byConsent.organizationId, "ended", "another SESSION_SECRET"],
    [{ ...env, QENTRAH_WORKSPACE_API_URL: "https://qentrah.invalid" }, "org_none", "ended", "uses the sandbox"],
    [{}, "org_none", "ended", "needs the env"],
  ];
  for (const [bindings, id, stage, cause] of refusals)
    await expect(ageConsent(bindings, id, stage)).rejects.toThrow(cause);
  expect((await byConsent.fetch("/api/qentrah/clients")).status).toBe(200);
});
