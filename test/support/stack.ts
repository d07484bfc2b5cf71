import { inject } from "vitest";
import { Browser, sandbox } from "./browser.ts";
import { deploy, freePort } from "./deployment.ts";
import { SETTINGS } from "./settings.ts";

export { connectTenant, sandbox, seen } from "./browser.ts";
export { freePort } from "./deployment.ts";
export { SETTINGS } from "./settings.ts";

/** For tests in Node: the deployable bundle at `http://localhost:PORT`, connected to the run's sandbox. */
export async function startStack(settings = {}, workers = [], bundle = inject("bundle")) {
  const port = await freePort();
  const url = `http://localhost:${port}`;
  await sandbox.addRedirectUri(`${url}/api/auth/qentrah/callback`);
  const all = { ...SETTINGS, PARTNER_APP_URL: url, QENTRAH_WORKSPACE_API_URL: inject("sandboxUrl"), ...settings };
  const deployment = await deploy({ bundle, port, settings: all, workers });
  return Object.assign(deployment, { url, newBrowser: () => new Browser(url) });
}
