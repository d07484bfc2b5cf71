import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildBundle } from "../test/support/bundle.ts";

export const FIRST_RELEASE = "11921c5";

/** Builds that commit with today's dependencies, to measure against. `undefined` in a clone that lacks it. */
export async function firstRelease(directory: string): Promise<string | undefined> {
  const [source, built] = [join(directory, "first-source"), join(directory, "first")];
  if (existsSync(built)) return join(built, "index.js");
  const archive = spawnSync("git", ["archive", FIRST_RELEASE], { maxBuffer: 2 ** 26 });
  if (archive.status !== 0) return undefined;
  mkdirSync(source);
  execFileSync("tar", ["-x", "-C", source], { input: archive.stdout });
  symlinkSync(resolve("node_modules"), join(source, "node_modules"));
  return buildBundle(built, source);
}
