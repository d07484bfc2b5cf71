// Plain JavaScript with no imports from packages: this runs on the machine's own Node, before anything is installed.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

const ROOT = join(import.meta.dirname, "..");

/** @param {string} path @returns {any} */
function readJson(path) {
  const file = join(ROOT, path);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
}

/**
 * Whether each direct dependency is there at its locked version, and the install scripts have run.
 * @returns {boolean}
 */
export function isInstalled() {
  const { dependencies, devDependencies } = readJson("package.json");
  const { packages } = readJson("package-lock.json");
  const locked = Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const version = readJson(`node_modules/${name}/package.json`)?.version;
    return version !== undefined && version === packages[`node_modules/${name}`]?.version;
  });
  return locked && existsSync(join(ROOT, "node_modules/node/bin/node"));
}

/**
 * Ends this process if npm fails. Its output goes to stderr, since `npm pack` prints its answer on stdout.
 * @param {string} words @returns {void}
 */
export function npm(words) {
  const { status } = spawnSync(`npm ${words}`, { cwd: ROOT, shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
