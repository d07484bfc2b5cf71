import { cloudflareTest, readD1Migrations } from "@cloudflare/vitest-plugin";
import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config";
import { guides } from "./test/support/guides.ts";
import { SETTINGS } from "./test/support/settings.ts";

process.env.CLOUDFLARE_CF_FETCH_ENABLED = "false";
process.env.WRANGLER_SEND_METRICS = "false";
// A developer's own .env must not reach the tests.
process.env.CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV = "false";

const IN_NODE = ["test/**/*.node.test.ts", "test/sandbox/**/*.test.ts"];

/*
 * Loading the Worker or wrangler takes longer than most test files do, so files share a runtime and its modules. These
 * get one to themselves, because they mock a module or depend on what an isolate has counted.
 */
const ALONE_IN_WORKERD = ["test/ops/prometheus.test.ts", "test/ops/health.test.ts"];
const ALONE_IN_NODE = ["test/cli/deploy.node.test.ts"];

/** Each is hundreds of modules, unless it is bundled first. */
const LIBRARIES = [
  "zod",
  "jose",
  "drizzle-orm",
  "drizzle-orm/d1",
  "drizzle-orm/sqlite-core",
  "oauth4webapi",
  "@modelcontextprotocol/server",
];

type Files = { name: string; include: string[]; exclude?: string[]; isolate: boolean };

function inNode(files: Files): TestProjectInlineConfiguration {
  return {
    test: { ...files, testTimeout: 60_000, hookTimeout: 120_000, expect: { poll: { timeout: 20_000, interval: 20 } } },
  };
}

function inWorkerd(files: Files): TestProjectInlineConfiguration {
  const plugin = cloudflareTest(async ({ inject }) => ({
    // workerd would print a native stack for each fault that a test injects.
    verbose: false,
    wrangler: { configPath: "test/support/wrangler.toml" },
    miniflare: {
      bindings: {
        ...SETTINGS,
        QENTRAH_WORKSPACE_API_URL: inject("sandboxUrl"),
        MIGRATIONS: await readD1Migrations("migrations"),
      },
    },
  }));
  const deps = { optimizer: { ssr: { enabled: true, include: LIBRARIES } } };
  return { plugins: [plugin, guides], test: { ...inNode(files).test, deps, setupFiles: "test/support/setup.ts" } };
}

export default defineConfig({
  test: {
    maxWorkers: 2,
    silent: "passed-only",
    globalSetup: "test/support/global-setup.ts",
    projects: [
      inNode({ name: "node", include: IN_NODE, exclude: ALONE_IN_NODE, isolate: false }),
      inNode({ name: "node-alone", include: ALONE_IN_NODE, isolate: true }),
      inWorkerd({
        name: "workerd",
        include: ["test/**/*.test.ts"],
        exclude: [...IN_NODE, ...ALONE_IN_WORKERD],
        isolate: false,
      }),
      inWorkerd({ name: "workerd-alone", include: ALONE_IN_WORKERD, isolate: true }),
    ],
  },
});
