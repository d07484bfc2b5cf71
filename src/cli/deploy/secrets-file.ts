import { existsSync } from "node:fs";
import { parse } from "dotenv";
import { expand } from "dotenv-expand";
import { whyNotJson } from "../../json-fault.ts";
import { CommandError } from "../command-error.ts";
import { decode, dotEnvFiles, unreadLines } from "../doctor/dev-vars.ts";
import { isSet } from "../settings-rules.ts";

export type Secrets = Record<string, string>;

export interface SecretsFile {
  path: string;
  /** As written. None is empty. */
  values: Secrets;
  /** The names whose value is empty, or only spaces. They are never uploaded. */
  empty: string[];
  /** The numbers of the lines that are not NAME=value. */
  unreadLines: number[];
  /** What wrangler makes of the same file, with this shell and without it. Releases up to 0.2.0 uploaded that. */
  wranglerReadings: Secrets[];
}

/** A line whose value has no quotes, up to a comment. */
const BARE_VALUE = /^[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*=(?![ \t]*["'`])(.*?)(?:[ \t]#.*)?$/gm;

/** dotenv ends a bare value at any #. Here, as in a shell, only a # after a space begins a comment. */
function parseAsWritten(text: string): Secrets {
  const values = parse(text);
  const lastLines = new Map([...text.matchAll(BARE_VALUE)].map(([, name = "", value = ""]) => [name, value.trim()]));
  for (const [name, whole] of lastLines) {
    if (whole.split("#")[0] === values[name]) values[name] = whole;
  }
  return values;
}

/** wrangler expands each $name, and lets a variable of its environment replace the file's value. */
function readAsWrangler(text: string, environment: Secrets): Secrets {
  const parsed = parse(text);
  expand({ parsed, processEnv: { ...environment } });
  return Object.fromEntries(Object.entries(parsed).map(([name, value]) => [name, environment[name] ?? value]));
}

/** The shell's variables, over those of the .env files. */
function wranglerEnvironment(envName: string | undefined): Secrets {
  const processEnv = { ...process.env } as Secrets;
  expand({ processEnv, parsed: Object.assign({}, ...dotEnvFiles(envName).map((file) => parse(decode(file) ?? ""))) });
  return processEnv;
}

/** A null is passed over, as wrangler does. No message quotes the file. */
function parseJson(file: string, text: string): Secrets {
  let parsed: Record<string, unknown>;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw new CommandError(whyNotJson(file, text));
  }
  const entries = Object.entries(parsed).filter(([, value]) => value !== null);
  const wrong = entries.find(([, value]) => typeof value !== "string");
  if (wrong) throw new CommandError(`In ${file}, the value of ${wrong[0]} must be text in double quotes.`);
  return Object.fromEntries(entries) as Secrets;
}

function sortedOut(all: Secrets): Pick<SecretsFile, "values" | "empty"> {
  return {
    values: Object.fromEntries(Object.entries(all).filter(([, value]) => isSet(value))),
    empty: Object.keys(all).filter((name) => !isSet(all[name])),
  };
}

/** Reads a JSON object, or lines of NAME=value. */
export function readSecretsFile(file: string, envName: string | undefined): SecretsFile {
  if (!existsSync(file)) throw new CommandError("The file given as --secrets-file is not there.");
  const text = decode(file);
  if (text === undefined) throw new CommandError(`${file} is not UTF-8. Save it again with that encoding.`);
  if (text.trimStart().startsWith("{")) {
    return { path: file, ...sortedOut(parseJson(file, text)), unreadLines: [], wranglerReadings: [] };
  }
  const values = parseAsWritten(text);
  if (Object.keys(values).length === 0) throw new CommandError(`${file} has no line of the form NAME=value.`);
  const environments = [wranglerEnvironment(envName), {}];
  const wranglerReadings = environments.map((environment) => readAsWrangler(text, environment));
  return { path: file, ...sortedOut(values), unreadLines: unreadLines(text), wranglerReadings };
}

/** A warning for the values that may differ from those that the same file put on the Worker before. */
export function warnOfReadings({ values, wranglerReadings }: SecretsFile): string | undefined {
  const names = Object.keys(values).filter((name) => wranglerReadings.some((other) => other[name] !== values[name]));
  if (names.length === 0) return undefined;
  return [
    `Warning: an earlier deploy of this file may have uploaded another ${names.join(" and another ")}.`,
    "wrangler, and qentrah-edge up to 0.2.0, expand each $, cut at a # and prefer a variable of the shell or of .env. This deploy takes the file as written.",
    ...(names.includes("SESSION_SECRET")
      ? [
          "A changed SESSION_SECRET would lose every connection, so without --replace-secret it is first compared with what is stored.",
        ]
      : []),
  ].join("\n");
}
