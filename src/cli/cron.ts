import { readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Clash } from "./clash.ts";
import { manifest } from "./own-package.ts";
import type { Project } from "./project.ts";

const IMPORT = /\b(?:import|export)\s+([^;"'()]*?)\s*\bfrom\s*["']([^"']+)["']/g;
const ENDINGS = ["", ".ts", ".tsx", ".js", ".mjs", "/index.ts", "/index.js"];

const WITHOUT_SWEEP =
  "so the sweep never runs. It finishes a rotation of the secret, starts watching, and erases what has expired.";

/** TypeScript lets an import of a.ts be written as a.js. */
function fileAt(path: string): string | undefined {
  const paths = [...ENDINGS.map((ending) => path + ending), path.replace(/\.js$/, ".ts")];
  return paths.find((one) => statSync(one, { throwIfNoEntry: false })?.isFile());
}

/** Whether the code hands on our `scheduled`, given what it imports from us. A default export or a namespace has it too. */
function takesSweep(clause: string, rest: string): boolean {
  if (!/^(type\s*)?\{/.test(clause) || /\bdefault\b/.test(clause)) return true;
  const [imported, alias = "scheduled"] = clause.match(/\bscheduled\b(?:\s+as\s+(\w+))?/) ?? [];
  return imported !== undefined && new RegExp(`\\b${alias}\\b`).test(rest);
}

/**
 * Whether the code mounts our routes and surely leaves out the sweep. This reads the text of the entry file and of the
 * files that it imports, so where an import cannot be followed, the answer is no.
 */
function leavesOutSweep(main: string): boolean {
  const files = new Set([fileAt(resolve(main))]);
  let isMounted = false;
  for (const file of files) {
    if (!file) return false;
    const code = readFileSync(file, "utf8").replace(/^\s*\/\/.*/gm, "");
    for (const [statement, clause = "", from = ""] of code.matchAll(IMPORT)) {
      if (/^(@\/|[~#$])/.test(from)) return false;
      if (from.startsWith(".")) files.add(fileAt(resolve(dirname(file), from)));
      if (from !== manifest.name) continue;
      if (takesSweep(clause, statement.startsWith("export") ? code : code.replace(statement, ""))) return false;
      isMounted ||= /\bcreateApp\b/.test(clause);
    }
  }
  return isMounted;
}

/** Says why no cron would run the sweep. */
export function missingSweep({ triggers, main, configFile }: Project): Clash | undefined {
  if (!triggers?.crons?.length) {
    return {
      text: `${configFile} has no cron, ${WITHOUT_SWEEP}`,
      cure: 'Add crons = ["*/5 * * * *"] under triggers.',
    };
  }
  if (!main || !leavesOutSweep(main)) return undefined;
  return {
    text: `${main} does not use the package's scheduled, ${WITHOUT_SWEEP}`,
    cure: `Import scheduled from "${manifest.name}", and export default { fetch: app.fetch, scheduled }, or call it from a scheduled of your own.`,
  };
}
