import { json } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { wordsIn } from "../../src/language/words.ts";
import { describeInBrowser } from "../support/chromium.ts";
import { listen } from "../support/listener.ts";
import { connectTenant, SETTINGS, sandbox, seen } from "../support/stack.ts";
import {
  button,
  card,
  expectAlerts,
  expectSound,
  languageOf,
  link,
  newPage,
  newTenant,
  PHONE,
  pasteKey,
  restartWith,
  settled,
  useSite,
} from "./visitor.ts";

const [en, ar] = [wordsIn("en"), wordsIn("ar")];

describeInBrowser("the operator's page", () => {
  const site = useSite(() => ({ QENTRAH_CONNECT: "oauth api_key", AGENT_ACCESS: "true" }));
  const loaded = (page) => expect.poll(() => page.locator(".loading, [aria-busy]").count()).toBe(0);
  const connect = () => connectTenant(site.stack.newBrowser(), { clients: 1 });

  async function enter(page, token) {
    await page.locator("input[type=password]").fill(token);
    await page.keyboard.press("Enter");
  }

  async function signedIn(options) {
    const page = await newPage(site, options);
    await page.goto(`${site.stack.url}/_qentrah-edge/admin`);
    await enter(page, SETTINGS.ADMIN_TOKEN);
    await page.locator("#readiness-title").waitFor();
    await loaded(page);
    return page;
  }

  async function open(page, organization) {
    await page.locator("#find").fill(organization);
    await page.keyboard.press("Enter");
    await card(page, en.operator.connections)
      .or(card(page, ar.operator.connections))
      .locator(`a[href*="connection=${organization}"]`)
      .click();
    await page.locator("#events-title").waitFor();
    await loaded(page);
  }

  const nameOf = (organization) => `Test Realty ${organization.slice(-6)}`;
  const findings = (page) => page.locator(".finding h2").allTextContents();
  async function expectAfterCheck(page, ...names) {
    await Promise.all([page.waitForResponse(/\/check$/), button(page, en.operator.support.check).click()]);
    await expect.poll(() => findings(page)).toEqual(names.map((name) => en.operator.support.findings[name].title));
  }

  test("a wrong token is refused, and the right one is kept nowhere but in memory", async () => {
    const page = await newPage(site);
    const urls = [];
    page.on("request", (request) => urls.push(request.url()));
    await page.goto(`${site.stack.url}/_qentrah-edge/admin`);
    await expectSound(page);
    for (const wrong of ["made-up-wrong-token", "رمز"]) {
      await enter(page, wrong);
      await expectAlerts(page, [en.operator.wrongToken]);
    }
    await enter(page, SETTINGS.ADMIN_TOKEN.replace("a", "\u0430"));
    await expectAlerts(page, [en.operator.alteredToken]);
    expect(await page.locator("#token").getAttribute("autocomplete")).toBe("new-password");
    await enter(page, ` Bearer \u200f${SETTINGS.ADMIN_TOKEN}\u200e `);
    await card(page, "Readiness").getByText("Ready", { exact: true }).waitFor();

    const held = await page.evaluate(() => [
      { ...sessionStorage },
      history.state,
      document.querySelector("#token").value,
    ]);
    const everywhere = JSON.stringify([held, urls, await page.context().storageState(), await page.content()]);
    expect(everywhere).not.toContain(SETTINGS.ADMIN_TOKEN);
    await page.reload();
    await page.getByLabel("Admin token").waitFor();
    expect(await card(page, "Readiness").count()).toBe(0);
  });

  test("it counts by status, names who must reconnect, and changes language without asking again", async () => {
    const [fine, lapsed] = await Promise.all([connect(), connect()]);
    await sandbox.setConnection(lapsed.organization, "expired");
    expect(await lapsed.browser.outcome()).toBe("connection_expired");
    const page = await signedIn();
    const due = await card(page, en.operator.stopped).innerText();
    expect([due.includes(lapsed.organization), due.includes(fine.organization)]).toEqual([true, false]);
    await expectSound(page);
    await page.route(/\/admin\/connections\?/, (route) => route.continue({ url: `${route.request().url()}&limit=1` }));
    await button(page, "2 All").click();
    await button(card(page, "Connections"), "Show more").click();
    await expect
      .poll(() => page.getByRole("rowheader").allTextContents())
      .toEqual([fine.organization, lapsed.organization].sort());
    await button(page, "1 Reconnect needed").click();
    await expect.poll(() => page.getByRole("rowheader").allTextContents()).toEqual([lapsed.organization]);

    await page.getByRole("rowheader").getByRole("link").click();
    await card(page, "Events").getByText(en.reasons.expired).waitFor();
    await Promise.all([page.waitForResponse(/\/language/), link(page, "العربية").click()]);
    await card(page, ar.operator.events).getByText(ar.reasons.expired).waitFor();
    await page.goBack();
    await card(page, ar.operator.readiness).waitFor();
    await button(page, ar.common.signOut).click();
    expect(await page.content()).not.toContain(lapsed.organization);
    await page.goto(site.stack.url);
    expect(await languageOf(page)).toEqual(["ar", "rtl"]);
  });

  test("ending sessions and disconnecting each ask first, here in Arabic on a dark phone", async () => {
    const { browser, organization } = await connect();
    const page = await signedIn({ locale: "ar", colorScheme: "dark", viewport: PHONE });
    const dialog = page.getByRole("dialog");
    await expectSound(page);
    await open(page, organization);
    expect(await card(page, ar.operator.sessions).getByRole("listitem").count()).toBe(1);
    await expectSound(page);

    await button(page, ar.operator.endSessions).click();
    await button(dialog, ar.common.cancel).click();
    expect(await browser.outcome()).toBe("ok");
    await button(page, ar.operator.endSessions).click();
    await button(dialog, ar.operator.endSessions).click();
    await page.getByText(ar.operator.noSessions).waitFor();
    expect(await browser.outcome()).toBe("connection_not_found");

    await button(page, ar.common.disconnect).click();
    expect(await seen(organization, "revoke")).toEqual([]);
    await button(dialog, ar.common.disconnect).click();
    await page.getByText(ar.statuses.disconnected, { exact: true }).waitFor();
    await expect.poll(() => seen(organization, "revoke")).toHaveLength(1);
  });

  test("a key is stored for an organization that is not connected, and a refusal names its cause", async () => {
    const [page, { organization }] = await Promise.all([signedIn(), newTenant({ clients: 0 })]);
    const [dialog, key, urls] = [page.getByRole("dialog"), await sandbox.createKey(organization), []];
    page.on("request", (request) => urls.push(request.url()));
    async function store(where, what) {
      await dialog.getByLabel(en.common.organizationOrUrl).fill(where);
      await dialog.getByLabel("API key").fill(what);
      await button(dialog, "Store the key").click();
    }
    await button(page, "Store a key").click();
    expect(await dialog.getByLabel(en.operator.teamIfAny).count()).toBe(0);
    await store(key, organization);
    await expectAlerts(dialog, [en.keyRefusals.not_an_organization]);
    await store(organization, await sandbox.createKey(organization, { expired: true }));
    await expectAlerts(dialog, [en.keyRefusals.expired]);
    await expectSound(page);
    await store(`https://qentrah.example/api/v1/partner/organizations/${organization}`, key);
    await page.getByRole("heading", { name: organization, level: 1 }).waitFor();
    await expect.poll(() => page.locator("main").innerText()).toMatch(/Connected.*API key.*No end/s);
    expect(urls.join() + (await page.content())).not.toContain(key);
  });

  test("it shows a connection's team and its reserve, and stores a key for that team", async () => {
    const [page, { organization }] = await Promise.all([signedIn(), newTenant({ clients: 0 })]);
    const body = new URLSearchParams({ organization, key: await sandbox.createKey(organization, { name: "Lasting" }) });
    const [browser, headers] = [site.stack.newBrowser(), { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}` }];
    await browser.fetch("/api/auth/qentrah/key", { method: "POST", body });
    await browser.call(`/admin/connections/${organization}/team`, { method: "PUT", headers, json: { teamId: "<b>7" } });
    await open(page, organization);
    const dialog = page.getByRole("dialog");
    await button(page, "Store a key").click();
    await dialog.getByLabel("API key").fill(await sandbox.createKey(organization));
    await button(dialog, "Store the key").click();
    await expect.poll(() => page.locator("main").innerText()).toMatch(/Team\s+<b>7.*Lasting\s+In reserve/s);
    await expectSound(page);
  });

  test("a customer is found by name, and each check says what is wrong, at an address that survives a reload", async () => {
    const { browser, organization } = await connect();
    await expect.poll(async () => (await browser.session()).organizationName).toBe(nameOf(organization));
    const page = await signedIn();
    await page.getByRole("searchbox").fill(nameOf(organization).slice(5).toUpperCase());
    await page.keyboard.press("Enter");
    await expect.poll(() => page.getByRole("rowheader").count()).toBe(1);
    await link(page, nameOf(organization)).click();
    await page.reload();
    await enter(page, SETTINGS.ADMIN_TOKEN);
    await page.getByRole("heading", { name: nameOf(organization), level: 1 }).waitFor();

    await sandbox.setConnection(organization, "paused");
    await expectAfterCheck(page, "paused");
    await sandbox.setConnection(organization, "active");
    await expectAfterCheck(page);
    await sandbox.addFault({
      organization,
      endpoint: "api",
      answer: { status: 401, body: { error: "app_not_approved" } },
    });
    await expectAfterCheck(page, "suspended");
    await page.getByText(en.statuses.blocked, { exact: true }).waitFor();
    await sandbox.setConnection(organization, "revoked");
    await expectAfterCheck(page, "revoked");
    await page.getByText(`${site.stack.url}/api/auth/qentrah/start`).waitFor();
    await expectSound(page);
    await page.goBack();
    await link(page, nameOf(organization)).waitFor();
    expect(await page.getByRole("searchbox").inputValue()).toMatch(/^REALTY/);
  });

  test("a narrower key is stored only after a warning, and its lacks and its spent quota are named", async () => {
    const [{ organization }, page] = [await connect(), await signedIn()];
    const [dialog, key] = [
      page.getByRole("dialog"),
      await sandbox.createKey(organization, { scopes: ["organization:read"] }),
    ];
    await open(page, organization);
    await button(page, "Store a key").click();
    await dialog.getByLabel("API key").fill(key);
    await button(dialog, "Store the key").click();
    await expectAlerts(dialog, [expect.stringMatching(/^Nothing was stored.*client:read/)]);
    await button(dialog, "Store the key").click();
    await card(page, "API keys").waitFor();
    await sandbox.setKey(key, "rate_limited");
    await expectAfterCheck(page, "hourlyQuota", "narrowOperatorKey");
    await sandbox.setKey(key, "expired");
    await expectAfterCheck(page, "needsKey");
    await page.getByText(`/api/auth/qentrah/key?organization=${organization}`).waitFor();
  });

  test("a failing receiver shows on the overview, and its events can be sent now", async () => {
    let status = 503;
    // Retry-After keeps the event waiting until the operator sends it.
    const receiver = await listen((_, response) => response.writeHead(status, { "Retry-After": "600" }).end());
    onTestFinished(receiver.close);
    const EVENTS_WEBHOOK_SECRET = `whsec_${btoa("a made-up key for signing events")}`;
    await restartWith(site, { EVENTS_WEBHOOK_URL: receiver.url, EVENTS_WEBHOOK_SECRET });
    const { browser, organization } = await connect();
    const headers = { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}` };
    await expect
      .poll(async () => (await browser.call("/admin/connection-counts", { headers })).body.deliveryFailing)
      .toBe(1);
    const page = await signedIn();
    expect(await card(page, "Readiness").innerText()).toMatch(/Degraded.*Delivery of events.*1 organization.*Failed/s);
    await link(card(page, en.operator.failing), organization).click();
    await button(page, "Send now").click();
    await expectAlerts(page, [en.operator.watch.stillWaiting]);
    await expect.poll(() => findings(page)).toEqual([en.operator.support.findings.undelivered.title]);
    status = 204;
    await button(page, "Send now").click();
    await page.getByText(en.operator.watch.allSent).waitFor();
    await loaded(page);
    expect(await findings(page)).toEqual([]);
  });

  test("it shows the last delivery, and asks for a reload", async () => {
    const reloads = [];
    const receiver = await listen(async (request, response) => {
      const { data } = await json(request);
      if (data.reload) reloads.push(data.organizationId);
      response.writeHead(202).end();
    });
    onTestFinished(receiver.close);
    const EVENTS_WEBHOOK_SECRET = `whsec_${btoa("a made-up key for signing events")}`;
    await restartWith(site, { WATCH: "clients", EVENTS_WEBHOOK_URL: receiver.url, EVENTS_WEBHOOK_SECRET });
    const [{ organization }, page] = [await connect(), await signedIn()];
    const own = () => reloads.filter((id) => id === organization);
    await expect.poll(own).toHaveLength(1);
    await open(page, organization);
    expect(await page.locator("main").innerText()).toMatch(/Last delivery.*HTTP 202/s);
    await expectSound(page);
    await button(card(page, "Watched records"), "Ask for a reload").click();
    await button(page.getByRole("dialog"), "Ask for a reload").click();
    await expect.poll(own).toHaveLength(2);
  });

  test("with a bad setting it still opens, and says which", async () => {
    await restartWith(site, { SESSION_HOURS: "many" });
    const page = await signedIn();
    expect(await card(page, "Readiness").innerText()).toMatch(/Degraded.*SESSION_HOURS/s);
  });

  test("it lists the keys and removes one, and a member is told what their own disconnect will do", async () => {
    const { browser, organization } = await connect();
    const [members, page] = [[await newPage(site), await newPage(site, { locale: "ar" })], await signedIn()];
    const keys = [];
    for (const [index, member] of members.entries()) {
      keys.push(await sandbox.createKey(organization, { name: ["Rana <laptop>", "مكتب الرياض"][index] }));
      await member.goto(`${site.stack.url}/api/auth/qentrah/key`);
      await pasteKey(member, organization, keys[index]);
      await settled(member);
    }
    await open(page, organization);
    const listed = () => card(page, "API keys").locator("bdi[id]").allTextContents();
    expect(await listed()).toEqual(["Rana <laptop>", "مكتب الرياض"]);
    await expectSound(page);
    await button(card(page, "API keys"), "Remove").first().click();
    await button(page.getByRole("dialog"), "Remove").click();
    await expect.poll(listed).toEqual(["مكتب الرياض"]);

    const [, member] = members;
    const confirmation = async () => {
      await member.locator("#disconnect").click();
      return member.locator("#dialog-text").textContent();
    };
    expect(await confirmation()).toBe(ar.keyDisconnect.disconnectKeyText);
    await member.keyboard.press("Escape");
    await sandbox.setConnection(organization, "revoked");
    await browser.outcome();
    expect(await confirmation()).toBe(ar.keyDisconnect.disconnectLastKeyText);
  });
});
