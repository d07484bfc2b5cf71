import { existsSync, readFileSync, statSync } from "node:fs";
import { parse } from "dotenv";
import { expand } from "dotenv-expand";
import type { Project } from "../project.ts";

export interface LocalSettings {
  values: Record<string, unknown>;
  files: string[];
  /** Files that wrangler refuses because they are not UTF-8. */
  undecodable: string[];
}

/** Gives nothing for a file that is not UTF-8. */
export function decode(file: string): string | undefined {
  const bytes = readFileSync(file);
  try {
    return bytes.includes(0) ? undefined : new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** The numbers of the lines that dotenv drops: each sets nothing, and is no part of a value that runs over several. */
export function unreadLines(text: string): number[] {
  const lines = text.split(/\r\n?|\n/);
  const reading = (some: string[]): string => JSON.stringify(parse(some.join("\n")));
  const whole = reading(lines);
  return lines.flatMap((line, index) => {
    const isRead = /^\s*(#|$)/.test(line) || reading([line]) !== "{}" || reading(lines.toSpliced(index, 1)) !== whole;
    return isRead ? [] : [index + 1];
  });
}

function isSet(name: string, value: string): boolean {
  return process.env[name]?.toLowerCase() === value;
}

/** The .env files that wrangler loads here, the one that wins last. */
export function dotEnvFiles(envName: string | undefined): string[] {
  const names = [".env", ".env.local", ...(envName ? [`.env.${envName}`, `.env.${envName}.local`] : [])];
  return names.filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
}

/**
 * What `wrangler dev` would hand the Worker, with the libraries and in the order that wrangler uses: `[vars]`, then
 * one .dev.vars file or, if there is none, the .env files. A test compares the two.
 */
export function readLocalSettings({
  vars,
  secrets,
  envName,
}: Pick<Project, "vars" | "secrets" | "envName">): LocalSettings {
  const devVars = [...(envName ? [`.dev.vars.${envName}`] : []), ".dev.vars"].find((file) => existsSync(file));
  const fromDotEnv = !devVars && !isSet("CLOUDFLARE_LOAD_DEV_VARS_FROM_DOT_ENV", "false");
  const files = devVars ? [devVars] : fromDotEnv ? dotEnvFiles(envName) : [];

  const texts = files.map(decode);
  let loaded: Record<string, string> = Object.assign({}, ...texts.map((text) => parse(text ?? "")));
  if (fromDotEnv) {
    const inherited = secrets || isSet("CLOUDFLARE_INCLUDE_PROCESS_ENV", "true") ? process.env : {};
    const processEnv = { ...inherited } as Record<string, string>;
    expand({ processEnv, parsed: loaded });
    loaded = processEnv;
  }
  const admitted = Object.entries(loaded).filter(
    ([name]) => !secrets || name in vars || secrets.required.includes(name),
  );
  return {
    values: { ...vars, ...Object.fromEntries(admitted) },
    files,
    undecodable: files.filter((_, index) => texts[index] === undefined),
  };
}
