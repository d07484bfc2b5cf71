import { hash } from "node:crypto";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { build } from "esbuild";

const SOURCE = join(import.meta.dirname, "../src/web");
const OUTPUT = join(import.meta.dirname, "../.generated");

async function bundle(entry: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [join(SOURCE, entry)],
    bundle: true,
    minify: true,
    format: "esm",
    target: ["chrome111", "firefox114", "safari16.4"],
    write: false,
  });
  return outputFiles.map(({ text }) => text).join("");
}

async function markup(name: string): Promise<string> {
  return (await readFile(join(SOURCE, name), "utf8")).replace(/\s*\n\s*/g, "\n");
}

/** A watcher or another build may be reading, so a file is replaced whole, and only when it differs. */
async function publish(name: string, text: string): Promise<void> {
  const path = join(OUTPUT, `${name}.txt`);
  if ((await readFile(path, "utf8").catch(() => null)) === text) return;
  const draft = `${path}.${process.pid}.tmp`;
  await writeFile(draft, text);
  await rename(draft, path);
}

const [script, operatorScript, styles, formStyles, icon] = await Promise.all([
  bundle("main.ts"),
  bundle("operator/main.ts"),
  bundle("styles/index.css"),
  bundle("styles/forms.css"),
  markup("icon.svg"),
]);
const version = hash("sha256", script + operatorScript + styles + icon).slice(0, 16);
const files = { script, "operator-script": operatorScript, styles, "form-styles": formStyles, icon, version };

await mkdir(OUTPUT, { recursive: true });
await Promise.all(Object.entries(files).map(([name, text]) => publish(name, text)));
