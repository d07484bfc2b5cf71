import { SETTINGS, startStack } from "./stack.ts";

/** For tests in Node: the bundle with agent access on. */
export async function startAgentStack(settings = {}, bundle = undefined) {
  const stack = await startStack({ AGENT_ACCESS: "true", ...settings }, [], bundle);
  const post = async (path, json, headers) =>
    (await stack.newBrowser().call(path, { method: "POST", json, headers })).body;
  return Object.assign(stack, {
    register: (metadata) => post("/oauth/register", metadata),
    addClient: (metadata) => post("/admin/clients", metadata, { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}` }),
  });
}

/** Presses Allow on a consent page, and gives where that leads. */
export async function allow(browser, url) {
  const [, consent] = /name="consent" value="([^"]+)"/.exec(await (await browser.fetch(url)).text());
  const body = new URLSearchParams({ consent, decision: "allow" });
  return (await browser.fetch("/oauth/consent", { method: "POST", body })).headers.get("Location");
}

/** On the sandbox's consent page, in a real browser. */
export async function allowAtQentrah(page, { users, organizations }) {
  await page.getByLabel("User").selectOption(users[0]);
  await page.getByLabel("Organization").selectOption(organizations[0]);
  await page.getByRole("button", { name: "Allow" }).click();
}
