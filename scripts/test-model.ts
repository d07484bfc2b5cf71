import { spawnSync } from "node:child_process";

const vitest = ["node_modules/vitest/vitest.mjs", "run", "test/vault/model.node.test.ts", ...process.argv.slice(2)];
const { status } = spawnSync(process.execPath, vitest, {
  env: { MODEL_RUNS: "100000", ...process.env },
  stdio: "inherit",
});
process.exitCode = status ?? 1;
