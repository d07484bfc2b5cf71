import { spawn } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import type { AssetFolder } from "../private-assets.ts";
import { type Assets, findDatabase, type Project, projectFlags, readConfig } from "../project.ts";
import { findVite, usesVitePlugin } from "../vite.ts";
import { askWrangler, OFFLINE, outputOf } from "../wrangler.ts";
import { refuse } from "./steps.ts";
import { UNREPORTED } from "./upload.ts";

/** Where Vite's plugin tells wrangler which configuration it wrote. wrangler looks only when it is given no --config. */
const REDIRECT = ".wrangler/deploy/config.json";

const DOES_NOT_BUILD = "The Worker does not build, so nothing was changed.";

interface Target {
  /** The arguments with which wrangler uploads this build. */
  args: string[];
  assets: Assets | undefined;
  folder: AssetFolder | undefined;
}

export interface Build extends Target {
  printed: string;
}

function fromSource(project: Project): Target {
  const { assets } = project;
  const folder = assets?.directory === undefined ? undefined : { directory: assets.directory, heedsIgnoreFile: true };
  return { args: ["deploy", ...projectFlags(project)], assets, folder };
}

function fromPlugin(project: Project): Target {
  const file = resolve(dirname(REDIRECT), JSON.parse(readFileSync(REDIRECT, "utf8")).configPath);
  const built = readConfig(file);
  const [own, theirs] = [findDatabase(project), findDatabase(built)];
  if (own?.database_name !== theirs?.database_name || own?.database_id !== theirs?.database_id) {
    refuse({
      text: `Vite built a Worker whose DB is not the one in ${project.configFile}, which is the one that deploy migrates.`,
      cure: `Keep the binding in ${project.configFile}, and do not change it through the plugin's config or configPath.`,
    });
  }
  const { assets } = built;
  const directory = assets?.directory && (relative(".", resolve(dirname(file), assets.directory)) || ".");
  return {
    args: ["deploy", `--env=${project.envName ?? ""}`],
    assets,
    folder: directory ? { directory, heedsIgnoreFile: false } : undefined,
  };
}

/** The plugin chooses the environment as it builds, so an earlier build is never used. */
function runVite({ envName = "" }: Project): Promise<string> {
  rmSync(REDIRECT, { force: true });
  const env = { ...process.env, ...OFFLINE, ...UNREPORTED, CLOUDFLARE_ENV: envName };
  const child = spawn(process.execPath, [findVite(), "build"], { env, stdio: ["ignore", "pipe", "pipe"] });
  return outputOf(child, DOES_NOT_BUILD);
}

/** Builds all that the upload will need, and contacts nobody. */
export async function build(project: Project): Promise<Build> {
  const ofVite = usesVitePlugin() ? await runVite(project) : undefined;
  // A project can have the plugin installed without using it.
  const target = ofVite !== undefined && existsSync(REDIRECT) ? fromPlugin(project) : fromSource(project);
  const options = { offline: true, env: UNREPORTED, failure: DOES_NOT_BUILD };
  const ofWrangler = await askWrangler([...target.args, "--dry-run"], options);
  return { ...target, printed: `${ofVite ?? ""}${ofWrangler}`.trim() };
}
