import { inject } from "vitest";
import { sandboxControl } from "../../sandbox/control-client.ts";

const URLS = { estate: "sandboxUrl", projects: "projectsUrl", "partners-sandbox": "partnersSandboxUrl" };

/** The run's sandbox of an edition, and the settings that point a Worker at it with the edition's default scopes. */
export function editionOf(name) {
  const url = inject(URLS[name]);
  return {
    control: sandboxControl(url),
    settings: { QENTRAH_EDITION: name, QENTRAH_WORKSPACE_API_URL: url, QENTRAH_SCOPES: "" },
  };
}

/** Submits the key form. */
export function pasteKey(browser, organization, key, { query = "", ...init } = {}) {
  const body = new URLSearchParams({ organization, key });
  return browser.fetch(`/api/auth/qentrah/key${query}`, { method: "POST", body, ...init });
}

/** Makes a tenant and a key for it, and connects the browser with that. */
export async function connectByKey(browser, control, { scopes, ...tenant } = {}) {
  const { users, organizations } = await control.createTenant(tenant);
  const [organization] = organizations;
  const key = await control.createKey(organization, { scopes });
  const { status } = await pasteKey(browser, organization, key);
  if (status !== 303) throw new Error(`The key was refused with status ${status}.`);
  return { browser, key, organization, organizations, user: users[0] };
}
