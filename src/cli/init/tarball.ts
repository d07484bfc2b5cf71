import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CommandError } from "../command-error.ts";
import { FROM_SOURCE, manifest, PACKAGE_ROOT } from "../own-package.ts";

function npm(words: string, cwd: string): void {
  const env = { ...process.env, npm_config_update_notifier: "false" };
  const { status, stdout, stderr } = spawnSync(`npm ${words}`, { cwd, env, shell: true, encoding: "utf8" });
  if (status !== 0) throw new CommandError(`${stdout}${stderr}\nNothing was written, because npm ${words} failed.`);
}

/** Packs a copy that has no scripts: npm would run `prepack`, whose tools an installed package does not have. */
export function packSelf(): Buffer {
  if (FROM_SOURCE) npm("run build", PACKAGE_ROOT);
  const copy = mkdtempSync(join(tmpdir(), "qentrah-edge-pack-"));
  try {
    for (const path of [...manifest.files.map((entry) => entry.replace(/\/\*.*/, "")), "LICENSE", "README.md"]) {
      if (existsSync(join(PACKAGE_ROOT, path))) cpSync(join(PACKAGE_ROOT, path), join(copy, path), { recursive: true });
    }
    writeFileSync(join(copy, "package.json"), JSON.stringify({ ...manifest, scripts: undefined }, null, 2));
    npm("pack --pack-destination . --dry-run=false", copy);
    return readFileSync(join(copy, `${manifest.name}-${manifest.version}.tgz`));
  } finally {
    rmSync(copy, { recursive: true });
  }
}
