import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { ORGANIZATIONS, USERS } from "../../sandbox/standard-tenant.ts";
import { connect, sandboxControl, startSandbox } from "../../src/testing/index.ts";
import { serve } from "../cli/command.ts";
import { axeViolations } from "../support/chromium.ts";
import { freePort } from "../support/deployment.ts";
import { start, stop, succeed } from "./machine.ts";
import { openTab } from "./tab.ts";

const SCOPES = "organization:read client:read client:create property:read offline_access";
const { id: ORGANIZATION, name: NAME, clients: CLIENTS } = ORGANIZATIONS.main;

/** Serves the project's build as Cloudflare would. Unlike the dev server, this heeds `_headers`. */
async function preview(project) {
  const port = await freePort();
  const url = `http://localhost:${port}`;
  const sandbox = await startSandbox({ appUrl: url });
  onTestFinished(sandbox.close);
  const settings = Object.entries({ ...sandbox.settings, QENTRAH_SCOPES: SCOPES, QENTRAH_CONNECT: "oauth,api_key" });
  writeFileSync(join(project, ".dev.vars"), settings.map((pair) => `${pair.join("=")}\n`).join(""));
  // Each sandbox brings a new SESSION_SECRET, which would not open what an earlier preview stored.
  rmSync(join(project, ".wrangler/state"), { recursive: true, force: true });
  await succeed(project, ["npm", "exec", "--", "qentrah-edge", "migrate"]);
  await succeed(project, ["npm", "run", "build"]);
  const server = start(project, [process.execPath, "node_modules/vite/bin/vite.js", "preview", "--port", String(port)]);
  await expect
    .poll(() => server.output.includes(url) || server.child.exitCode !== null, { timeout: 120_000 })
    .toBe(true);
  expect(server.output).toContain(url);
  return { ...server, url, sandbox: sandboxControl(sandbox.url) };
}

async function authorize({ click }) {
  await click("Authorize with Qentrah");
  await click("Allow");
}

async function tryHeaders({ url }) {
  const tab = await openTab();
  const { page } = tab;
  expect((await page.goto(`${url}/a/deep/link`)).headers()).toMatchObject({ "x-content-type-options": "nosniff" });
  await expect(page.addScriptTag({ content: "window.ran = true" })).rejects.toThrow();
  expect(await page.evaluate("window.ran")).toBeUndefined();

  const framer = await serve((_, response) =>
    response.setHeader("Content-Type", "text/html").end(`<iframe src="${url}"></iframe>`),
  );
  await page.goto(framer);
  await expect.poll(() => tab.errors.join()).toContain("frame-ancestors");
}

/** Changes the connection in Qentrah, and has the Worker find out now, and not when its cached answers are too old. */
async function setConnection({ page }, { sandbox }, organization, state) {
  await sandbox.setConnection(organization, state);
  await page.evaluate(() => Promise.all(["clients", "properties"].map((name) => fetch(`/api/qentrah/${name}`))));
}

/** Changes the JSON that the Worker gives at matching addresses, until the returned function is called. */
async function alter({ page }, pattern, change) {
  await page.route(pattern, async (route) => route.fulfill({ json: change(await (await route.fetch()).json()) }));
  return () => page.unrouteAll({ behavior: "wait" });
}

async function tryLists(tab, { url }) {
  const { page, click, see } = tab;
  await page.goto(`${url}/a/deep/link`);
  await click("Authorize with Qentrah");
  await page.getByLabel("User").selectOption(USERS.member.id);
  await click("Allow");
  await see("Only an owner can allow an app");
  await click("Deny");
  await see("Only an owner of the organization");
  await click("Dismiss");
  await page.getByRole("alert").waitFor({ state: "detached" });

  const reads = [];
  page.on("request", (request) => request.url().includes("/api/qentrah/") && reads.push(request.url()));
  await authorize(tab);
  await Promise.all([see(NAME), see(`1–10 of ${CLIENTS}`), page.getByRole("listitem").first().waitFor()]);
  expect(page.url()).toBe(`${url}/a/deep/link`);
  expect(await axeViolations(page)).toEqual([]);

  await page.context().setOffline(true);
  await page.waitForFunction(() => !navigator.onLine);
  await click("Next");
  await see("You are offline");
  await click("Next");
  await page.context().setOffline(false);
  await see(`11–20 of ${CLIENTS}`);

  await page.getByLabel("Filter by type").selectOption("Investor");
  const types = async () => [...new Set(await page.locator("td:nth-child(2)").allInnerTexts())];
  await expect.poll(types).toEqual(["Investor"]);
  await page.getByLabel("Filter by type").selectOption("Any type");
  await see(`1–10 of ${CLIENTS}`);
  await page.getByRole("searchbox").fill(await page.getByRole("cell").first().innerText());
  await see(/^1–(\d) of \1$/);
  expect(reads.filter((read) => !read.includes(`/${ORGANIZATION}/`) || !read.includes("maxAge=30"))).toEqual([]);
  await page.getByRole("searchbox").fill("");
}

async function tryForm(tab, site) {
  const { page, click, see, field, comeToFront } = tab;
  const { sandbox } = site;
  await field("Name").fill("   ");
  expect(await page.getByRole("form").evaluate((form) => form.checkValidity())).toBe(false);
  await field("Name").fill("<b>Made-up buyer");
  await field("Type").selectOption("Investor");
  await field("Age").fill("forty");
  await click("Add client");
  await see("must be a number");
  expect(await field("Age").getAttribute("aria-invalid")).toBe("true");
  expect(await axeViolations(page)).toEqual([]);
  await field("Age").fill("٤٠");
  expect(await page.getByRole("alert").count()).toBe(0);

  // What was typed outlasts a check of the session that fails, and a lapse with its visit to Qentrah.
  await page.route("**/session", (route) => route.abort());
  await comeToFront();
  await see("could not be reached");
  await page.unrouteAll();
  await click("Try again");
  await sandbox.setConnection(ORGANIZATION, "revoked");
  await click("Add client");
  await Promise.all([see("Reconnect to continue"), see("has ended")]);
  expect(await tab.buttons()).toContain("Sign out");
  await authorize(tab);

  await Promise.all([see("1–10 of"), page.getByRole("listitem").first().waitFor()]);
  const reads = [];
  page.on("request", (request) => request.url().includes("maxAge=") && reads.push(request.url()));
  await page.getByRole("button", { name: "Add client" }).dblclick();
  await Promise.all([see("<b>Made-up buyer was added."), see(`1–10 of ${CLIENTS + 1}`)]);
  expect(reads).toEqual([expect.stringMatching(/clients\?.*maxAge=0/)]);
  expect(await field("Name").inputValue()).toBe("");
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe("Add client");
  await page.getByRole("searchbox").fill("Made-up");
  await page.getByRole("row", { name: "<b>Made-up buyer Investor" }).waitFor();
  await see("1–1 of 1");

  await sandbox.addFault({ organization: ORGANIZATION, endpoint: "api", hold: "before" });
  await field("Name").fill("Made-up slow");
  await click("Add client");
  await see("Saving…");
  await field("Name").fill("Made-up unconfirmed");
  await expect.poll(async () => (await sandbox.requests(ORGANIZATION)).some(({ held }) => held)).toBe(true);
  await sandbox.release(ORGANIZATION);
  await Promise.all([see("Made-up slow was added."), see("1–2 of 2")]);
  expect(await field("Name").inputValue()).toBe("Made-up unconfirmed");

  await page.waitForLoadState("networkidle");
  await sandbox.addFault({ organization: ORGANIZATION, endpoint: "api", replace: { status: 502 } });
  await click("Add client");
  await Promise.all([see("did not confirm"), page.getByRole("cell", { name: "Made-up unconfirmed" }).waitFor()]);

  await sandbox.setConnection(ORGANIZATION, "paused");
  await click("Add client");
  await page.getByRole("form").getByText("is paused").waitFor();
  await page.getByLabel("Clients", { exact: true }).getByText("is paused").waitFor();
  await setConnection(tab, site, ORGANIZATION, "active");
  await comeToFront();
  await expect.poll(() => page.getByRole("alert").count(), { timeout: 30_000 }).toBe(0);
}

async function tryNotices(tab) {
  const { page, click, see, comeToFront } = tab;
  const expiresAt = new Date(Date.now() + 47 * 3_600_000).toISOString();
  expect(await tab.buttons()).not.toContain("Renew");
  let restore = await alter(tab, "**/session", (session) => ({ ...session, expiresAt }));
  await comeToFront();
  await see("Your access ends on");
  await restore();
  await click("Renew");
  await click("Allow");
  await see("1–10 of");

  restore = await alter(tab, "**/clients?*", (list) => ({ ...list, meta: { ...list.meta, scanned: 450 } }));
  await page.reload();
  await see("near that limit");
  await restore();

  await page.route("**/session", (route) => route.fulfill({ status: 403, body: "A made-up gate" }));
  await comeToFront();
  await see("Your sign-in to this app has ended");
  await page.unrouteAll();
  await click("Reload");
  await see("1–10 of");
}

async function tryOtherTab(tab, { url }) {
  const other = await openTab(tab);
  await other.page.goto(url);
  await other.click("Sign out");
  await other.see("Connect your Qentrah organization");
  await tab.comeToFront();
  await tab.see("Connect your Qentrah organization");

  await tab.page.context().addCookies((await connect(url, { clients: 3 })).cookies);
  await tab.comeToFront("focus");
  await tab.see("1–3 of 3");

  // A dialog that is open still means its own organization when another tab brings a second one.
  await tab.click("Disconnect");
  await other.page.goto(`${url}/api/auth/qentrah/start`);
  await other.click("Allow");
  await other.see(NAME);
  await tab.click("Yes, disconnect");
  await Promise.all([tab.see(NAME), tab.see("1–10 of")]);
  const { organizations } = await (await tab.page.request.get(`${url}/api/auth/qentrah/session`)).json();
  expect(organizations.map(({ organizationId }) => organizationId)).toEqual([ORGANIZATION]);
}

/** A key that may read clients and nothing else that the page shows. */
async function tryNarrowKey({ url, sandbox }) {
  const { page, see, click } = await openTab();
  const [organization] = (await sandbox.createTenant({ clients: 2 })).organizations;
  await page.goto(`${url}/api/auth/qentrah/key`);
  await page.locator("[name=organization]").fill(organization);
  const key = await sandbox.createKey(organization, { scopes: ["organization:read", "client:read"] });
  await page.locator("[type=password]").fill(key);
  await page.keyboard.press("Enter");
  await Promise.all([see("1–2 of 2"), see("to add clients (client:create) and to see properties (property:read)")]);
  expect(await page.getByRole("heading", { level: 2 }).allInnerTexts()).toEqual(["Clients"]);
  await click("Disconnect");
  expect(await axeViolations(page)).toEqual([]);
  await click("Yes, disconnect");
  await see("Connect your Qentrah organization");
}

/** Uses the built page of a project from `init --spa`, under its CSP. */
export async function tryBuiltPage(project) {
  const [site, tab] = await Promise.all([preview(project), openTab()]);
  await tryHeaders(site);
  await tryLists(tab, site);
  await tryForm(tab, site);
  await tryNotices(tab);
  await tryOtherTab(tab, site);
  await tryNarrowKey(site);
  expect(tab.errors).toEqual([]);
  // Vite allows a project one preview at a time.
  await stop(site);
}

/** A made-up sign-in of the partner's own, in which the cookie `person` is a team and a role. */
const MIDDLEWARE = `
  import { admitMembers } from "qentrah-edge";
  app.use(admitMembers((c) => {
    const [, teamId, role] = /person=(\\w+)-(\\w+)/.exec(c.req.header("Cookie") ?? "") ?? [];
    const manages = role === "owner";
    const scopes = { owner: ["organization:read", "client:read", "client:create", "property:read"], clerk: ["client:read"] }[role];
    return teamId ? { teamId, accountId: teamId + role, manages, scopes } : null;
  }));
`;

/** Adds `admitMembers` to the project's Worker, and meets each answer of `/session` with the page as it is. */
export async function tryTeams(project) {
  const worker = join(project, "worker/index.ts");
  writeFileSync(worker, readFileSync(worker, "utf8").replace("app.route(", `${MIDDLEWARE}$&`));
  const [site, tab] = await Promise.all([preview(project), openTab()]);
  const { url } = site;
  const { page, click, see, buttons } = tab;
  async function become(value) {
    await page.context().addCookies([{ name: "person", value, url }]);
    await tab.comeToFront();
  }
  async function expectOnly(text) {
    await see(text);
    expect(await buttons()).not.toContain("Authorize with Qentrah");
    expect(await axeViolations(page)).toEqual([]);
  }
  const organization = ORGANIZATIONS.large;
  async function authorizeLarge(button = "Authorize with Qentrah") {
    await tab.click(button);
    await page.getByLabel("Organization").selectOption(organization.id);
    await tab.click("Allow");
  }

  await page.goto(url);
  await expectOnly("Sign in to continue.");
  await become("first-member");
  await expectOnly("Ask your organization's owner to connect it.");
  await become("second-owner");
  await see("Connect your Qentrah organization");
  await page.context().addCookies([{ name: "person", value: "first-owner", url }]);
  const [refusal] = await Promise.all([page.waitForResponse("**/start?*"), click("Authorize with Qentrah")]);
  expect(refusal.status()).toBe(409);
  await page.waitForURL("**/start?*");
  await page.goto(url);
  await authorizeLarge();
  await Promise.all([see(organization.name), see("1–10 of"), see("Add a client")]);
  await see("newer ones are missing");
  await tab.field("Name").fill("Made-up newcomer");
  await click("Add client");
  await see("Made-up newcomer is saved in Qentrah, but cannot be listed here.");
  expect(await buttons()).toEqual(["Disconnect", "Previous", "Next", "Add client"]);

  await page.goto(`${url}/api/auth/qentrah/start`);
  await page.getByLabel("Organization").selectOption(ORGANIZATION);
  await click("Allow");
  await see("Your team already has another organization");
  await click("Dismiss");

  await become("first-member");
  await expect.poll(buttons).toEqual(["Previous", "Next"]);
  await become("first-clerk");
  await page.reload();
  await Promise.all([see(organization.name), see("1–10 of")]);
  expect(await page.getByRole("heading", { level: 2 }).allInnerTexts()).toEqual(["Clients"]);
  expect(await page.getByRole("alert").count()).toBe(0);

  await become("first-member");
  await setConnection(tab, site, organization.id, "expired");
  await tab.comeToFront();
  await expectOnly("Ask your organization's owner to reconnect.");
  await become("first-owner");
  await see("Reconnect to continue.");
  await authorizeLarge();
  await see("1–10 of");

  // A dialog that was opened under one team disconnects nothing of another.
  await click("Disconnect");
  await page.context().addCookies([{ name: "person", value: "second-owner", url }]);
  await click("Yes, disconnect");
  await authorizeLarge();
  await see("that team and its assistants lose all access");
  await authorizeLarge("Move it to this team");
  await see("1–10 of");
  await become("first-member");
  await expectOnly("Your team is not connected");

  // A manager can leave an organization that no longer works.
  await become("second-owner");
  await setConnection(tab, site, organization.id, "expired");
  await tab.comeToFront();
  await see("has ended");
  await click("Disconnect");
  await click("Yes, disconnect");
  await see("Connect your Qentrah organization");

  // A revoked connection has nothing left to disconnect, and the team is free to choose another organization.
  await authorizeLarge();
  await see("1–10 of");
  await setConnection(tab, site, organization.id, "revoked");
  await tab.comeToFront();
  await see("has ended");
  expect(await buttons()).toEqual(["Authorize with Qentrah"]);
  await click("Authorize with Qentrah");
  await page.getByLabel("Organization").selectOption(ORGANIZATION);
  await click("Allow");
  await Promise.all([see(NAME), see("1–10 of")]);
  await become("nobody");
  await expectOnly("Sign in to continue.");
  expect(tab.errors).toEqual([]);
}
