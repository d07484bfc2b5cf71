import { readFileSync, writeFileSync } from "node:fs";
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
  const settings = Object.entries({ ...sandbox.settings, QENTRAH_SCOPES: SCOPES });
  writeFileSync(join(project, ".dev.vars"), settings.map((pair) => `${pair.join("=")}\n`).join(""));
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

async function tryLists(tab, { url, sandbox }) {
  const { page, click, see } = tab;
  await page.goto(`${url}/a/deep/link`);
  await click("Authorize with Qentrah");
  await page.getByLabel("User").selectOption(USERS.member.id);
  await click("Allow");
  await see("Only an owner can allow an app");
  await click("Deny");
  await see("Only an owner of the organization");

  await authorize(tab);
  await Promise.all([see(NAME), see(`1–10 of ${CLIENTS}`), page.getByRole("listitem").first().waitFor()]);
  expect(page.url()).toBe(`${url}/a/deep/link`);
  await click("Next");
  await see(`11–20 of ${CLIENTS}`);
  await page.getByRole("searchbox").fill(await page.getByRole("cell").first().innerText());
  await see(/^1–(\d) of \1$/);

  await sandbox.setConnection(ORGANIZATION, "revoked");
  await page.reload();
  await see(/revoked|has ended/);
  await authorize(tab);
  await see(`1–10 of ${CLIENTS}`);
}

async function tryForm({ page, click, see, comeToFront }) {
  const field = (name) => page.getByRole("form").getByLabel(name);
  await field("Name").fill("<b>Made-up buyer");
  await field("Type").selectOption("Investor");
  await field("Age").fill("forty");
  await click("Add client");
  await see("must be a number");
  expect(await field("Age").getAttribute("aria-invalid")).toBe("true");
  expect(await axeViolations(page)).toEqual([]);

  // What was typed outlasts a check of the session that fails.
  await page.route("**/session", (route) => route.abort(), { times: 1 });
  await comeToFront();
  await see("could not be reached");
  await click("Try again");
  await field("Age").fill("٤٠");
  await click("Add client");
  await Promise.all([see("<b>Made-up buyer was added."), see(`1–10 of ${CLIENTS + 1}`)]);
  expect(await field("Name").inputValue()).toBe("");
  await page.getByRole("searchbox").fill("Made-up buyer");
  await page.getByRole("row", { name: "<b>Made-up buyer Investor" }).waitFor();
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
}

/** Uses the built page of a project from `init --spa`, under its CSP. */
export async function tryBuiltPage(project) {
  const [site, tab] = await Promise.all([preview(project), openTab()]);
  await tryHeaders(site);
  await tryLists(tab, site);
  await tryForm(tab);
  await tryOtherTab(tab, site);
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
    const scopes = manages ? ["organization:read", "client:read", "client:create", "property:read"] : undefined;
    return teamId ? { teamId, accountId: teamId + role, manages, scopes } : null;
  }));
`;

/** Adds `admitMembers` to the project's Worker, and meets each answer of `/session` with the page as it is. */
export async function tryTeams(project) {
  const worker = join(project, "worker/index.ts");
  writeFileSync(worker, readFileSync(worker, "utf8").replace("app.route(", `${MIDDLEWARE}$&`));
  const [{ url, sandbox }, tab] = await Promise.all([preview(project), openTab()]);
  const { page, see, buttons } = tab;
  async function become(value) {
    await page.context().addCookies([{ name: "person", value, url }]);
    await tab.comeToFront();
  }
  async function expectOnly(text) {
    await see(text);
    expect(await buttons()).not.toContain("Authorize with Qentrah");
    expect(await axeViolations(page)).toEqual([]);
  }
  // The project's storage may hold the other from before the middleware.
  const organization = ORGANIZATIONS.large;
  async function authorizeLarge() {
    await tab.click("Authorize with Qentrah");
    await page.getByLabel("Organization").selectOption(organization.id);
    await tab.click("Allow");
  }

  await page.goto(url);
  await expectOnly("Sign in to continue.");
  await become("first-member");
  await expectOnly("Ask your organization's owner to connect it.");
  await become("first-owner");
  await authorizeLarge();
  await Promise.all([see(organization.name), see("1–10 of"), see("Add a client")]);

  await become("first-member");
  await expect.poll(buttons).toEqual(["Previous", "Next"]);
  await become("second-owner");
  await authorizeLarge();
  await see("another team has this one");

  await sandbox.setConnection(organization.id, "expired");
  await become("first-member");
  await page.reload();
  await expectOnly(/expired|has ended/);
  await tab.comeToFront();
  await expectOnly("Ask your organization's owner to reconnect.");
  await become("first-owner");
  await see("Reconnect to continue.");
  await authorizeLarge();
  await see("1–10 of");
  await become("nobody");
  await expectOnly("Sign in to continue.");
  expect(tab.errors).toEqual([]);
}
