import { cloudflareTest, readD1Migrations } from "@cloudflare/vitest-plugin";
import { defineConfig } from "vitest/config";
import { SETTINGS } from "./test/support/settings.ts";

process.env.CLOUDFLARE_CF_FETCH_ENABLED = "false";
process.env.WRANGLER_SEND_METRICS = "false";
// A developer's own .env must not reach the tests.
process.env.CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV = "false";

const inNode = ["test/**/*.node.test.ts", "test/sandbox/**/*.test.ts"];
const shared = {
  testTimeout: 60_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 20_000, interval: 20 } },
} as const;

export default defineConfig({
  test: {
    maxWorkers: 2,
    silent: "passed-only",
    globalSetup: "test/support/global-setup.ts",
    projects: [
      {
        plugins: [
          cloudflareTest(async ({ inject }) => ({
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
          })),
        ],
        test: {
          ...shared,
          name: "workerd",
          // Each test file loads the Worker anew, and these libraries are hundreds of modules.
          deps: {
            optimizer: {
              ssr: {
                enabled: true,
                include: [
                  "zod",
                  "jose",
                  "drizzle-orm",
                  "drizzle-orm/d1",
                  "drizzle-orm/sqlite-core",
                  "oauth4webapi",
                  "@modelcontextprotocol/server",
                ],
              },
            },
          },
          include: ["test/**/*.test.ts"],
          exclude: inNode,
          setupFiles: "test/support/setup.ts",
        },
      },
      { test: { ...shared, name: "node", include: inNode } },
    ],
  },
});
