import { readFileSync } from "node:fs";
import { join } from "node:path";

interface Manifest {
  name: string;
  version: string;
  files: string[];
  exports: { ".": { default: string } };
  dependencies: { "drizzle-orm": string };
  devDependencies: Record<string, string>;
  allowScripts: Record<string, boolean>;
}

/** Both src/cli and dist/cli are two folders down. */
export const PACKAGE_ROOT: string = join(import.meta.dirname, "../..");

/** True in a checkout, where Node runs the TypeScript itself and dist/ may be stale or absent. */
export const FROM_SOURCE: boolean = import.meta.filename.endsWith(".ts");

export function ownFile(path: string): string {
  return readFileSync(join(PACKAGE_ROOT, path), "utf8");
}

export const manifest: Manifest = JSON.parse(ownFile("package.json"));

/** How to type one of our commands here. The name is not on the registry, so npx must never go and look for it. */
export function commandLine(words: string): string {
  return FROM_SOURCE ? `npm run cli -- ${words}` : `npx --no-install qentrah-edge ${words}`;
}
