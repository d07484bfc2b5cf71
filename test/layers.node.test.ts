import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { SETTING_NAMES } from "../src/config.ts";

/** From the top. A file may import from its own folder, and from a lower row. */
const LAYERS = [
  ["cli", "web"],
  ["testing"],
  ["client", "fields"],
  ["index.ts"],
  ["app.ts", "organization.ts"],
  ["openapi"],
  ["connect", "api", "oauth", "mcp", "ops"],
  ["watch"],
  ["workspace"],
  ["access"],
  ["grants"],
  ["vault"],
  ["events"],
  ["http"],
  ["language"],
  ["qentrah"],
  ["telemetry"],
  ["platform"],
  ["config.ts"],
  // Pure data, from which the settings take their defaults.
  ["editions"],
  ["errors.ts", "bytes.ts", "json.ts", "json-fault.ts", "lazy.ts", "time.ts", "version.ts"],
];

const files = readdirSync("src", { recursive: true })
  .map((name) => name.replaceAll("\\", "/"))
  .filter((name) => /(?<!\.d)\.ts$/.test(name));
const imports = files.flatMap((file) =>
  [...readFileSync(`src/${file}`, "utf8").matchAll(/^(?:import|export)(?: type)?\s[^;]*?from "(\.[^"]+\.ts)"/gm)]
    .map(([, path]) => ({ file, target: posix.join(posix.dirname(file), path) }))
    .filter(({ target }) => !target.startsWith("..")),
);
const partOf = (file) => file.split("/")[0];
const rowOf = (file) => LAYERS.findIndex((row) => row.includes(partOf(file)));

test("imports point down the layers", () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(files.filter((file) => rowOf(file) < 0)).toEqual([]);
  expect(imports.filter(({ file, target }) => partOf(file) !== partOf(target) && rowOf(target) <= rowOf(file))).toEqual(
    [],
  );
});

test("no module depends on itself, even for a type", () => {
  const inCircle = (start) => {
    const reached = new Set([start]);
    for (const current of reached) {
      for (const { file, target } of imports) {
        if (file !== current) continue;
        if (target === start) return true;
        reached.add(target);
      }
    }
    return false;
  };
  expect(files.filter(inCircle)).toEqual([]);
});

test("only config.ts reads a raw setting", () => {
  const raw = new RegExp(`\\benv(\\.(${SETTING_NAMES.join("|")})\\b|\\[)`);
  const ofWorker = files.filter((file) => partOf(file) !== "cli");
  expect(ofWorker.filter((file) => raw.test(readFileSync(`src/${file}`, "utf8")))).toEqual([]);
});
