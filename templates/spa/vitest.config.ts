import { cloudflareTest, readD1Migrations } from "@cloudflare/vitest-plugin";
import { startSandbox } from "qentrah-edge/testing";
import { defineConfig } from "vitest/config";

// The tests run inside the Workers runtime, against a local Qentrah with made-up data.
export default defineConfig(async () => {
  const sandbox = await startSandbox();
  const bindings = { ...sandbox.settings, MIGRATIONS: await readD1Migrations("migrations") };
  return {
    plugins: [
      cloudflareTest({ wrangler: { configPath: "wrangler.toml" }, miniflare: { bindings } }),
      { name: "close-sandbox", closeBundle: sandbox.close },
    ],
    test: { include: ["worker/**/*.test.ts"], testTimeout: 30_000, silent: "passed-only" as const },
  };
});
