import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import config from "../drizzle.config.ts";

// drizzle-kit takes only a relative folder, and the real one must stay as it is.
mkdirSync(".wrangler", { recursive: true });
const copy = mkdtempSync(".wrangler/migrations-");
cpSync("migrations", copy, { recursive: true });
const generate = ["generate", "--dialect", config.dialect, "--schema", String(config.schema), "--out", copy];
const { stdout, stderr } = spawnSync(process.execPath, ["node_modules/drizzle-kit/bin.cjs", ...generate], {
  encoding: "utf8",
  timeout: 120_000,
});
rmSync(copy, { recursive: true });

// It exits with 0 after an error too, so only its own word counts.
if (stdout.includes("No schema changes")) {
  console.log("The migrations match the schema.");
} else {
  console.error(`${stdout}${stderr}\nThe migrations do not match the schema. Run: npm run db:generate`);
  process.exitCode = 1;
}
