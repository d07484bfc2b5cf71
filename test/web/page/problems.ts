import { expect, test } from "vitest";
import { errors } from "../../../src/errors.ts";
import { axeViolations } from "../../support/chromium.ts";
import { sandbox, seen } from "../../support/stack.ts";
import {
  arriveConnected,
  authorizeLink,
  button,
  card,
  connectedPage,
  consent,
  expectAlerts,
  expectRows,
  find,
  newPage,
  newTenant,
  settled,
  tabsOf,
} from "../visitor.ts";

const sentenceOf = (code) => errors[code][2];

export function problemsTests(site) {
  test.each([
    ["expired", "connection_expired", "Reconnect needed", (page) => button(page, "Reconnect")],
    ["revoked", "connection_revoked", "Reconnect needed", (page) => button(page, "Reconnect")],
    ["missing", "connection_not_found", "Disconnected", authorizeLink],
  ])("a connection that is %s gets one sentence, and a way back that works", async (state, code, label, control) => {
    const { page, ...tenant } = await connectedPage(site);
    await sandbox.setConnection(tenant.organization, state);
    await button(page, "Refresh").click();
    await expectAlerts(page, [sentenceOf(code)]);
    expect(await page.getByText(label, { exact: true }).isVisible()).toBe(true);
    expect(await page.getByRole("table").count()).toBe(0);

    await control(page).click();
    await consent(page, tenant);
    await expectRows(page, "Clients", 25);
  });

  test("a broken connection keeps its name, and Reconnect returns to the same list and search", async () => {
    const { page, ...tenant } = await connectedPage(site);
    const name = await page.getByRole("heading", { level: 1 }).textContent();
    await sandbox.setConnection(tenant.organization, "expired");
    await page.goto(`${site.stack.url}/?resource=properties&search=villa`);
    await button(page, "Reconnect").waitFor();
    await page.reload();
    await button(page, "Disconnect").click();
    await button(page.getByRole("dialog", { name: `Disconnect ${name}?` }), "Cancel").click();
    await button(page, "Reconnect").click();
    await consent(page, tenant);
    await card(page, "Properties").getByText(/match/).waitFor();
    expect(await page.getByRole("searchbox").inputValue()).toBe("villa");
  });

  test("a sign-in gate is answered with a reload", async () => {
    const { page } = await connectedPage(site, { clients: 3 });
    await page.route("**/api/**", (route) => route.fulfill({ status: 403, body: "A made-up gate" }));
    await button(page, "Refresh").click();
    await expectAlerts(page, [expect.stringContaining("Your sign-in to this app has ended")]);
    await page.unrouteAll();
    await Promise.all([page.waitForEvent("load"), button(page, "Reload the page").click()]);
    await expectRows(page, "Clients", 3);
  });

  test("a paused connection can be checked again, and comes back when it is resumed", async () => {
    const { page, organization } = await connectedPage(site);
    await sandbox.setConnection(organization, "paused");
    await button(page, "Refresh").click();
    await expectAlerts(page, [sentenceOf("connection_paused")]);
    await page.reload();
    await expectAlerts(page, [sentenceOf("connection_paused")]);
    await settled(page);
    expect(await page.getByText("Paused", { exact: true }).isVisible()).toBe(true);
    expect(await axeViolations(page)).toEqual([]);

    await sandbox.setConnection(organization, "active");
    await button(page, "Check again").click();
    await expectRows(page, "Clients", 25);
    expect(await page.getByText("Connected", { exact: true }).isVisible()).toBe(true);
  });

  test.each([
    ["app_not_approved", 401, "app_not_approved", 1, "Check again"],
    ["missing_bearer", 401, "Bearer token is required.", 1, "Check again"],
    ["wrong_organization", 403, "wrong_organization", 1, "Reconnect"],
    ["upstream_unsupported", 410, "Gone", 2, "Check again"],
    ["upstream_error", 500, "Qentrah's own words", 2, "Try again"],
  ])("%s has its sentence and its button", async (code, status, error, places, label) => {
    const [page, tenant] = await Promise.all([newPage(site), newTenant()]);
    const answer = { status, body: { error } };
    await sandbox.addFault({ organization: tenant.organization, endpoint: "api", times: Infinity, answer });
    await arriveConnected(site, page, tenant);
    await expectAlerts(page, Array(places).fill(sentenceOf(code)));
    expect(await page.getByRole("alert").getByRole("button").allTextContents()).toEqual(Array(places).fill(label));
  });

  test("trying a table again keeps the search", async () => {
    const { page, organization } = await connectedPage(site);
    await sandbox.addFault({ organization, endpoint: "api", times: Infinity, answer: { status: 500 } });
    await find(page, "jose alvarez");
    await button(page, "Refresh").click();
    await expectAlerts(page, [sentenceOf("upstream_error")]);
    await sandbox.clearFaults(organization);
    await button(card(page, "Clients"), "Try again").click();
    await expectRows(page, "Clients", 1);
  });

  test("a session that cannot be read is not mistaken for being signed out", async () => {
    const { page } = await connectedPage(site);
    await page.route("**/session", (route) => route.abort(), { times: 1 });
    await page.reload();
    await expectAlerts(page, ["The service could not be reached. Check your connection and try again."]);
    expect(await authorizeLink(page).count()).toBe(0);
    await button(page, "Try again").click();
    await expectRows(page, "Clients", 25);
  });

  test("a denial is explained once, and leaves the address bar", async () => {
    const [page, tenant] = await Promise.all([newPage(site), newTenant()]);
    await page.goto(site.stack.url);
    await authorizeLink(page).click();
    await consent(page, tenant, "Deny");
    await expectAlerts(page, [
      "Access was not allowed, so nothing new was connected. Only an owner of the organization in Qentrah can allow it.",
    ]);
    await authorizeLink(page).waitFor();
    expect(page.url()).toBe(`${site.stack.url}/`);
  });

  test("the text of qentrah_error only chooses among our sentences", async () => {
    const page = await newPage(site);
    const unknown = "The authorization did not finish. Start it again.";
    for (const [code, sentence] of [
      ["invalid_state", expect.stringContaining("took too long")],
      ["invalid_scope", expect.stringContaining("permission that Qentrah has not approved")],
      ["exchange_failed", expect.stringContaining("did not accept")],
      ["missing_organization", expect.stringContaining("did not name an organization")],
      ["rate_limited", expect.stringContaining("too many attempts")],
      ["<b>Call 555 0100</b>", unknown],
      ["constructor", unknown],
      ["", unknown],
    ]) {
      await page.goto(`${site.stack.url}/?a=b%20c&qentrah_error=${encodeURIComponent(code)}#d`);
      await expectAlerts(page, [sentence]);
      expect(page.url()).toBe(`${site.stack.url}/?a=b%20c#d`);
    }
  });

  test("renewal is offered in the last 48 hours, also on a page that was left open", async () => {
    const [page, tenant] = await Promise.all([newPage(site), newTenant({ clients: 1 })]);
    await page.clock.install();
    await arriveConnected(site, page, tenant);
    await settled(page);
    await page.clock.fastForward((336 - 49) * 3_600_000);
    await page.getByText("2 days left").waitFor();
    expect(await button(page, "Renew").count()).toBe(0);
    await page.clock.fastForward(2 * 3_600_000);
    await page.getByText("47 hours left").waitFor();
    await button(page, "Renew").click();
    await consent(page, tenant);
    expect(await seen(tenant.organization, "exchange")).toHaveLength(2);
  });

  // From here on, each test starts the Worker with settings of its own.
  test("only what the session may read is shown, and a scope that Qentrah withholds is named", async () => {
    await site.stack.restart({ QENTRAH_SCOPES: "property:read task:read offline_access" });
    const { page, organization } = await connectedPage(site);
    await expectRows(page, "Properties", 12);
    expect(await tabsOf(page)).toEqual(["Properties", "Tasks"]);
    await expectAlerts(page, []);

    await sandbox.addFault({ organization, endpoint: "api", answer: { status: 403, body: { error: "scope_denied" } } });
    await button(page, "Tasks").click();
    await expectAlerts(page, [expect.stringContaining("task:read")]);
    expect(await button(card(page, "Tasks"), "Reconnect").count()).toBe(1);
  });

  test("a short session shows its hours", async () => {
    await site.stack.restart({ SESSION_HOURS: "8" });
    const { page } = await connectedPage(site);
    expect(await page.getByText(/ left$/).textContent()).toBe("8 hours left");
  });

  test("a bad setting is named, in place of a link that cannot work", async () => {
    await site.stack.restart({ SESSION_SECRET: "short" });
    const page = await newPage(site);
    await page.goto(site.stack.url);
    expect(await page.getByRole("listitem").allInnerTexts()).toEqual([
      "SESSION_SECRET must have at least 32 characters.",
    ]);
    expect(await authorizeLink(page).count()).toBe(0);
    expect(await axeViolations(page)).toEqual([]);
  });
}
