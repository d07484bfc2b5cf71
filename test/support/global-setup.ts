import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startSandbox } from "../../sandbox/index.ts";
import { buildBundle } from "./bundle.ts";
import { APP_URL } from "./settings.ts";

/** One sandbox and one build for the whole run. Tests keep apart by making their own organizations. */
export default async function setup({ provide }) {
  const directory = await mkdtemp(join(tmpdir(), "qentrah-edge-test-"));
  const [sandbox, bundle] = await Promise.all([
    startSandbox({ port: 0, redirectUris: [`${APP_URL}/api/auth/qentrah/callback`] }),
    buildBundle(directory),
  ]);
  provide("sandboxUrl", sandbox.url);
  provide("bundle", bundle);
  return async () => {
    await sandbox.close();
    await rm(directory, { recursive: true, force: true });
  };
}
