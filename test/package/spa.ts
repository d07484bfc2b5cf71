import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { expect } from "vitest";
import { ORGANIZATIONS } from "../../sandbox/standard-tenant.ts";
import { RUN_WORKER_FIRST } from "../../src/cli/worker-first.ts";
import { connect } from "../../src/testing/index.ts";
import { mockCloudflare } from "../cli/cloudflare-mock.ts";
import { startDemo, stop, succeed } from "./machine.ts";
import { openTab } from "./tab.ts";

/** Runs the demo of a project from `init --spa`, and edits its page and its Worker as a partner would. */
export async function tryDemo(project) {
  const [demo, tab] = await Promise.all([startDemo(project, ["npm", "run", "demo", "--"]), openTab()]);
  const { page, click, see } = tab;
  await page.goto(demo.url);
  await click("Authorize with Qentrah");
  await click("Allow");
  await see(`1–10 of ${ORGANIZATIONS.main.clients}`);

  const kit = await connect(demo.url, { clients: 3 });
  await page.context().addCookies(kit.cookies);
  await page.reload();
  await see("1–3 of 3");
  expect(tab.errors).toEqual([]);

  const edit = (path, change) => writeFileSync(join(project, path), change(readFileSync(join(project, path), "utf8")));
  edit("src/Clients.tsx", (text) => text.replace("<h2>Clients</h2>", "$&<p>Our customers</p>"));
  await see("Our customers");
  edit("worker/index.ts", (text) =>
    text.replace("export default", 'app.get("/api/mine", (c) => c.text(String(c.env.APP_NAME)));\n$&'),
  );
  edit("wrangler.toml", (text) => `${text}\n[vars]\nAPP_NAME = "Made up"\n`);
  const mine = () => fetch(`${demo.url}/api/mine`).then((answer) => answer.text(), String);
  await expect.poll(mine, { timeout: 90_000, interval: 200 }).toBe("Made up");

  await stop(demo);
  expect(existsSync(join(project, ".wrangler/state"))).toBe(false);
}

/** Deploys it to the mock of Cloudflare, which must get the project's Worker and only the page's files. */
export async function tryDeploy(project) {
  const secrets = {
    QENTRAH_WORKSPACE_API_URL: "https://qentrah.example",
    QENTRAH_CLIENT_ID: "made-up-client",
    PARTNER_APP_URL: "https://my-app.made-up.workers.dev",
    SESSION_SECRET: "made-up-for-production-".repeat(2),
  };
  writeFileSync(
    join(project, ".env.production"),
    Object.entries(secrets)
      .map((pair) => `${pair.join("=")}\n`)
      .join(""),
  );
  const cloudflare = await mockCloudflare();
  await succeed(project, ["npm", "run", "deploy", "--", "--secrets-file", ".env.production"], cloudflare.env);

  const { worker, assets, assetsConfig, modules, mainModule, bindings } = cloudflare;
  expect(worker).toBe("my-app");
  expect(Object.keys(assets).sort()).toEqual([
    expect.stringMatching(/^\/assets\/index-.*\.(css|js)$/),
    expect.stringMatching(/^\/assets\/index-.*\.(css|js)$/),
    "/index.html",
  ]);
  expect(Object.values(assets).join()).toContain("Our customers");
  expect(assetsConfig).toMatchObject({
    not_found_handling: "single-page-application",
    run_worker_first: RUN_WORKER_FIRST,
    _headers: expect.stringContaining("Content-Security-Policy"),
  });
  expect(bindings.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["DB", "ORGANIZATIONS", ...Object.keys(secrets)]),
  );
  expect(modules).toHaveProperty([mainModule]);
  const code = Object.values(modules).join();
  expect(["/api/summary", "/api/mine", "/api/auth/qentrah/callback"].filter((path) => !code.includes(path))).toEqual(
    [],
  );

  const local = parseEnv(readFileSync(join(project, ".dev.vars"), "utf8")).SESSION_SECRET;
  const files = code + Object.values(assets).join();
  // The last two are in the test kit and the sandbox.
  const unwanted = [local, secrets.SESSION_SECRET, "createTenant", "sandbox-public-app"];
  expect(unwanted.filter((text) => files.includes(text))).toEqual([]);
  expect(JSON.stringify(bindings)).not.toContain(local);
}
