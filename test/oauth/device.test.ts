import { expect, test } from "vitest";
import { MINUTE, SECOND } from "../../src/time.ts";
import {
  configureAgents,
  consentIn,
  decide,
  newApp,
  outcomeOf,
  reachOf,
  read,
  useAgentAccess,
} from "../support/agents.ts";
import { APP_URL, advance, connect, newBrowser, sandbox } from "../support/edge.ts";

useAgentAccess();

const pathOf = (typed) => `/oauth/device?${new URLSearchParams({ user_code: typed })}`;

async function started() {
  const [tenant, app] = await Promise.all([connect(), newApp()]);
  return { ...tenant, app, device: await app.startDevice({ scope: "organization:read" }) };
}

test("the complete URI opens the consent page with the code shown, and Allow gives the device its tokens", async () => {
  const { app, browser, device } = await started();
  expect(device).toMatchObject({ verification_uri: `${APP_URL}/oauth/device`, expires_in: 600, interval: 5 });
  expect(device.user_code).toMatch(/^[B-Z]{4}-[B-Z]{4}$/);
  expect(await (await browser.fetch(device.verification_uri_complete)).text()).toContain(`>${device.user_code}<`);
  expect(await outcomeOf(app.poll(device))).toBe("authorization_pending");
  await decide(browser, await consentIn(browser, device.verification_uri_complete));
  expect(await outcomeOf((await newApp()).poll(device))).toBe("invalid_grant");
  const { body } = await app.poll(device);
  expect(body.scope).toBe("organization:read");
  advance(MINUTE);
  expect(await outcomeOf(app.poll(device))).toBe("invalid_grant");
  expect(await read(body.access_token)).toBe("ok");
  expect((await browser.fetch(device.verification_uri_complete)).status).toBe(400);
});

test("a code can be typed in any case, with or without its dash", async () => {
  const { browser, device } = await started();
  const code = device.user_code;
  for (const typed of [code.toLowerCase(), code.replace("-", ""), ` ${code.replace("-", " – ")} `]) {
    expect(await (await browser.fetch(pathOf(typed))).text()).toContain(">Allow<");
  }
  expect(await (await browser.fetch(pathOf('"><b>'))).text()).not.toContain("<b>");
});

test("each early poll gets slow_down and adds 5 seconds to the interval", async () => {
  const { app, device } = await started();
  const outcomes = [];
  for (const wait of [0, 5, 1, 6, 15]) {
    advance(wait * SECOND);
    outcomes.push(await outcomeOf(app.poll(device)));
  }
  const pending = "authorization_pending";
  expect(outcomes).toEqual([pending, pending, "slow_down", "slow_down", pending]);
});

test("the first decision stands, and a second click on it is harmless", async () => {
  const { app, browser, device } = await started();
  const consent = await consentIn(browser, device.verification_uri_complete);
  expect((await decide(browser, consent, "deny")).status).toBe(200);
  expect((await decide(browser, consent, "deny")).status).toBe(200);
  expect((await decide(browser, consent, "allow")).status).toBe(400);
  expect(await outcomeOf(app.poll(device))).toBe("access_denied");
});

test.each([
  ["allow", "deny", "The device was already allowed", "client:read client:create"],
  ["allow", "read", "The device was already allowed", "client:read client:create"],
  ["read", "allow", "The device was already allowed", "client:read"],
  ["deny", "allow", "had already been denied", undefined],
])("after %s in one tab, %s in another reports the decision that took effect", async (first, second, told, scope) => {
  configureAgents({ QENTRAH_SCOPES: "organization:read client:read client:create offline_access" });
  const { app, browser } = await started();
  const device = await app.startDevice({ scope: "client:read client:create" });
  const [one, other] = await Promise.all([1, 2].map(() => consentIn(browser, device.verification_uri_complete)));
  expect((await decide(browser, one, first)).status).toBe(200);
  expect((await app.poll(device)).body.scope).toBe(scope);
  const page = await decide(browser, other, second);
  expect([page.status, await page.text()]).toEqual([400, expect.stringContaining(told)]);
  expect((await decide(browser, other, first)).status).toBe(200);
});

test("a tab that was left open neither revives a revoked device nor says that a connected one is not", async () => {
  const { app, browser, device } = await started();
  const consent = await consentIn(browser, device.verification_uri_complete);
  await decide(browser, consent);
  await app.post("/oauth/revoke", { token: (await app.poll(device)).body.refresh_token });
  expect(await (await decide(browser, consent)).text()).toContain("that access has since ended");
  expect(await outcomeOf(app.poll(device))).toBe("invalid_grant");
  advance(10 * MINUTE);
  expect(await (await decide(browser, consent, "deny")).text()).toContain("This changed nothing");
});

test("of two organizations that allow one code at once, the one that is told so gets the device", async () => {
  const { app, device, ...first } = await started();
  const people = [first, await connect()];
  const forms = await Promise.all(people.map(({ browser }) => consentIn(browser, device.verification_uri_complete)));
  const statuses = (await Promise.all(people.map(({ browser }, n) => decide(browser, forms[n])))).map((r) => r.status);
  expect(statuses.toSorted()).toEqual([200, 400]);
  const { organization } = people[statuses.indexOf(200)];
  expect(await read((await app.poll(device)).body.access_token, `/api/qentrah/organizations/${organization}/me`)).toBe(
    "ok",
  );
});

test("a code expires after 10 minutes", async () => {
  const { app, browser, device } = await started();
  advance(10 * MINUTE);
  expect(await outcomeOf(app.poll(device))).toBe("expired_token");
  expect((await browser.fetch(device.verification_uri_complete)).status).toBe(400);
});

test("a person gets 10 wrong codes in 10 minutes, simultaneous or not, and a right one buys no more", async () => {
  const { app, browser, device } = await started();
  const guess = async () => (await browser.fetch(pathOf("AAAA-AAAA"))).status;
  await Promise.all(Array.from({ length: 5 }, guess));
  await consentIn(browser, device.verification_uri_complete);
  const statuses = await Promise.all(Array.from({ length: 10 }, guess));
  expect(statuses.sort()).toEqual([...Array(5).fill(400), ...Array(5).fill(429)]);
  expect((await browser.fetch(device.verification_uri_complete)).status).toBe(429);
  advance(10 * MINUTE);
  expect((await browser.fetch((await app.startDevice()).verification_uri_complete)).status).toBe(200);
});

test.each([
  ["allow", 200, ">Allow<"],
  ["deny", 400, "The request was denied at Qentrah"],
])("with no session a code tells nothing until the person is back from Qentrah: %s", async (decision, status, text) => {
  const { device, user, organization } = await started();
  const browser = newBrowser();
  expect((await browser.fetch(pathOf("AAAA-AAAA"))).status).toBe(302);
  const start = (await browser.fetch(device.verification_uri_complete)).headers.get("Location");
  const qentrah = (await browser.fetch(start)).headers.get("Location");
  const back = await browser.fetch(
    await browser.finish(await sandbox.consent(qentrah, { user, organization, decision })),
  );
  expect(back.status).toBe(status);
  expect(await back.text()).toContain(text);
});

test("a client needs the device grant, and unknown scopes are left out", async () => {
  expect((await (await newApp({ grant_types: ["authorization_code"] })).startDevice()).error).toBe(
    "unauthorized_client",
  );
  const { app, browser } = await started();
  const device = await app.startDevice({ scope: "everything organization:read" });
  await decide(browser, await consentIn(browser, device.verification_uri_complete));
  const { scope, access_token } = (await app.poll(device)).body;
  expect([scope, await reachOf(access_token)]).toEqual(["organization:read", [true, true]]);
});
