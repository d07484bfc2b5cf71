import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import ignore from "ignore";
import type { Clash } from "./clash.ts";

const PRIVATE = /(^|\/)\.(dev\.vars|env)/i;

export interface AssetFolder {
  directory: string;
  /** Vite's plugin writes an .assetsignore of its own, which says nothing of what the project meant to publish. */
  heedsIgnoreFile: boolean;
}

/** The files that would be public, found as wrangler finds them. */
function filesIn({ directory, heedsIgnoreFile }: AssetFolder): string[] {
  const ignoreFile = join(directory, ".assetsignore");
  const ignored = ignore().add(heedsIgnoreFile && existsSync(ignoreFile) ? readFileSync(ignoreFile, "utf8") : "");
  return readdirSync(directory, { recursive: true, encoding: "utf8" })
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => !ignored.ignores(path) && statSync(join(directory, path), { throwIfNoEntry: false })?.isFile());
}

/** Finds files of settings among the assets, and the secrets file or a build's copy of it. */
export function privateAssets(folder: AssetFolder, secretsFile?: string): Clash | undefined {
  const { directory } = folder;
  if (!statSync(directory, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  const isSecretsFile = (path: string): boolean =>
    secretsFile !== undefined &&
    basename(path) === basename(secretsFile) &&
    readFileSync(join(directory, path)).equals(readFileSync(secretsFile));
  const found = filesIn(folder).filter((path) => PRIVATE.test(path) || isSecretsFile(path));
  if (found.length === 0) return undefined;
  const named = found.slice(0, 5).map((path) => join(directory, path));
  const rest = found.length > named.length ? ` and ${found.length - named.length} more` : "";
  return {
    text: `The assets, which anyone can download, hold ${named.join(", ")}${rest}.`,
    cure: "Move each out of the assets and of the folder that your build copies, such as public/, or point assets.directory at the public files alone. If an earlier deploy published one, replace every secret in it.",
  };
}
