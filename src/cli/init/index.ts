import { lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { CommandError } from "../command-error.ts";
import { projectFiles, TARBALL } from "./files.ts";
import { packSelf } from "./tarball.ts";

/** A project works without these, so a folder that has its own keeps them. */
const OPTIONAL = ["README.md", ".dev.vars.example"];

/** A name that npm, Workers and D1 all take. */
function nameOf(directory: string): string {
  const words =
    basename(directory)
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  const name = words.join("-").slice(0, 50).replace(/-$/, "");
  // npm refuses a package that depends on its own name.
  return name === "" || name === "qentrah-edge" ? "qentrah-edge-app" : name;
}

function isTaken(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code !== "ENOTDIR") throw thrown;
    return true;
  }
}

function nextSteps(directory: string): string {
  const path = relative(".", directory);
  const steps = [
    ...(path ? [`cd ${/^[\w./\\-]+$/.test(path) ? path : `"${path}"`}`] : []),
    "npm install",
    "npm run demo      run it against a local Qentrah, with no account",
    "npm run doctor    after you put Qentrah's URL in .dev.vars, with a client id or QENTRAH_CONNECT=api_key",
    "npm run dev       run it against that Qentrah",
    "npm run deploy    put it on Cloudflare",
  ];
  return steps.map((step) => `  ${step}`).join("\n");
}

export function init(target: string, options: { spa: boolean; teams?: boolean }): number {
  const directory = resolve(target);
  const files = projectFiles(nameOf(directory), options);
  // With teams, .dev.vars.example is what tells `doctor` and `deploy` of the second secret.
  const optional = options.teams ? ["README.md"] : OPTIONAL;
  for (const path of optional) if (isTaken(join(directory, path))) delete files[path];
  const taken = [...Object.keys(files), TARBALL].filter((path) => isTaken(join(directory, path)));
  if (taken.length > 0) {
    throw new CommandError(
      `Nothing was written, because init never overwrites and these are taken in ${directory}: ${taken.join(", ")}. Name a new folder.`,
    );
  }

  for (const [path, content] of Object.entries({ ...files, [TARBALL]: packSelf() })) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), content, { flag: "wx", mode: path === ".dev.vars" ? 0o600 : 0o666 });
  }
  console.log(`Wrote a project in ${directory}, with a new secret in .dev.vars. Next:\n\n${nextSteps(directory)}`);
  return 0;
}
