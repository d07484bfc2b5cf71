import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { missingSweep } from "../../src/cli/cron.ts";
import { folder, ROOT } from "./command.ts";

const triggers = { crons: ["*/5 * * * *"] };
const MOUNT = 'import { createApp } from "qentrah-edge";\nexport const app = createApp();\n';
const TEMPLATE = readFileSync(join(ROOT, "templates/worker/src/index.ts"), "utf8");

it.each([undefined, {}, { crons: [] }])("misses the sweep with the triggers %j", (given) => {
  expect(missingSweep({ triggers: given, configFile: "wrangler.toml" }).text).toContain("has no cron");
});

it.each([
  ["the template", TEMPLATE, false],
  ["the package's own Worker", 'export { default, Organization } from "qentrah-edge";', false],
  ["a namespace", 'import * as edge from "qentrah-edge";\nexport default edge.createApp();', false],
  [
    "an alias",
    `${MOUNT}import { scheduled as sweep } from "qentrah-edge";\nexport default { scheduled: sweep };`,
    false,
  ],
  ["a handler in another file", `${MOUNT}import { scheduled } from "./cron.js";`, false],
  ["an import that cannot be followed", `${MOUNT}import { scheduled } from "@/cron";`, false],
  ["the app alone", TEMPLATE.replace(/export default .*/, "export default app;"), true],
  ["an app from another file", 'import { app } from "./app";\nexport default app;', true],
  ["only a cron of one's own", `${MOUNT}export default { fetch: app.fetch, async scheduled() {} };`, true],
])("judges an entry file with %s", (_, code, isMissed) => {
  const files = { "index.ts": code, "app.ts": MOUNT, "cron.ts": 'export { scheduled } from "qentrah-edge";' };
  expect(missingSweep({ triggers, main: join(folder(files), "index.ts") }) !== undefined).toBe(isMissed);
});
