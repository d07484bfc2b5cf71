import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startSandbox } from "../../sandbox/index.ts";
import { buildBundle } from "./bundle.ts";
import { APP_URL } from "./settings.ts";

/** One sandbox of each edition and one build for the whole run. Tests keep apart by making their own organizations. */
export default async function setup({ provide, vitest }) {
  const directory = await mkdtemp(join(tmpdir(), "qentrah-edge-test-"));
  const redirectUris = [`${APP_URL}/api/auth/qentrah/callback`];
  const [estate, projects, partners, bundle] = await Promise.all([
    startSandbox({ redirectUris }),
    startSandbox({ redirectUris, edition: "projects" }),
    startSandbox({ redirectUris, edition: "partners-sandbox" }),
    // Only the tests in Node run the bundle.
    vitest.state.getPaths().some((path) => path.endsWith(".node.test.ts")) ? buildBundle(directory) : "",
  ]);
  provide("sandboxUrl", estate.url);
  provide("projectsUrl", projects.url);
  provide("partnersSandboxUrl", partners.url);
  provide("bundle", bundle);
  return async () => {
    await Promise.all([estate.close(), projects.close(), partners.close()]);
    await rm(directory, { recursive: true, force: true });
  };
}
