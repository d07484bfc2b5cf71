import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { parse } from "smol-toml";

/** Builds the Worker as a deploy would, and gives the path of its main module. */
export async function buildBundle(directory: string, ...flags: string[]): Promise<string> {
  const wrangler = "node_modules/wrangler/bin/wrangler.js";
  await promisify(execFile)(process.execPath, [wrangler, "deploy", "--dry-run", "--outdir", directory, ...flags]);
  return join(directory, "index.js");
}

/** Writes a partner's project, whose entry is `index.ts`. It is inside the checkout, so that it finds its packages. */
export function partnerProject(files: Record<string, string>) {
  mkdirSync(".wrangler", { recursive: true });
  const directory = resolve(mkdtempSync(".wrangler/partner-"));
  const { compatibility_date, compatibility_flags, minify, keep_names } = parse(readFileSync("wrangler.toml", "utf8"));
  const config = {
    name: "partner",
    main: "index.ts",
    alias: { "qentrah-edge": resolve("src/index.ts") },
    compatibility_date,
    compatibility_flags,
    minify,
    keep_names,
  };
  for (const [name, text] of Object.entries({ ...files, "wrangler.json": JSON.stringify(config) })) {
    writeFileSync(join(directory, name), text);
  }
  return { directory, build: () => buildBundle(join(directory, "out"), "--config", join(directory, "wrangler.json")) };
}
