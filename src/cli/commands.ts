import { type ParseArgsOptionsConfig, parseArgs } from "node:util";
import { UsageError } from "./command-error.ts";
import { swallowedByNpm } from "./npm-flags.ts";
import { manifest } from "./own-package.ts";

interface Arguments {
  operand: string | undefined;
  text(option: string): string | undefined;
  /** Every value of an option that was repeated. */
  texts(option: string): string[];
  flag(option: string): boolean;
}

interface Command {
  summary: string;
  operand?: string;
  /** An option with a `value` takes one. */
  options: Record<string, { value?: string; help: string }>;
  /** Gives the exit code. Each loads its own code, since that of `demo` needs a newer Node than the rest. */
  run(given: Arguments): Promise<number>;
}

const env = { value: "name", help: "Use this wrangler environment." };

const edition = {
  value: "name",
  help: "Which Qentrah to stand in for: estate (the default), projects or partners-sandbox.",
};

const COMMANDS: Record<string, Command> = {
  demo: {
    summary: "Run this project, with reloading, against a local Qentrah with made-up data.",
    options: { port: { value: "N", help: "Listen on this port. The default is 8787." }, edition },
    run: async ({ text }) => (await import("./demo/index.ts")).demo(text("port") ?? "8787", text("edition")),
  },
  sandbox: {
    summary: "Run the local Qentrah alone, and print the settings that point a Worker at it.",
    options: {
      port: { value: "N", help: "Listen on this port. The default is 8790." },
      edition,
      "redirect-uri": {
        value: "url",
        help: "The Worker's callback, if it is not on http://localhost:8787. May be repeated.",
      },
    },
    run: async ({ text, texts }) =>
      (await import("./demo/sandbox.ts")).sandbox(text("port") ?? "8790", text("edition"), texts("redirect-uri")),
  },
  init: {
    summary: "Write a new project, by default in this folder. No file is overwritten.",
    operand: "dir",
    options: {
      spa: { help: "Add a React app, built by Vite and deployed with the Worker." },
      teams: { help: "The same React app, with accounts, teams and invitations by Better Auth." },
    },
    run: async ({ operand, flag }) =>
      (await import("./init/index.ts")).init(operand ?? ".", { spa: flag("spa"), teams: flag("teams") }),
  },
  doctor: {
    summary: "Check this folder's settings, or the Worker at a URL, and print what to register with Qentrah.",
    operand: "url",
    options: { spa: { value: "origin", help: "Also check that a SPA on this origin can use the Worker." }, env },
    run: async ({ operand, text }) =>
      (await import("./doctor/index.ts")).doctor({ url: operand, spa: text("spa"), env: text("env") }),
  },
  migrate: {
    summary: "Copy in the migrations that an upgrade brought, and apply all to the local database.",
    options: { env },
    run: async ({ text }) => (await import("./migrations/index.ts")).migrate(text("env")),
  },
  deploy: {
    summary: "Create the D1 database if needed, migrate it, deploy the Worker and name the missing secrets.",
    options: {
      "dry-run": { help: "Build and list the steps, without contacting Cloudflare." },
      "secrets-file": { value: "path", help: "Upload the secrets in this JSON or .env file with the Worker." },
      "replace-secret": {
        help: "Upload the file's SESSION_SECRET even if stored connections were sealed with another.",
      },
      location: { value: "hint", help: "Where to create the D1 database: weur, eeur, apac, oc, wnam or enam." },
      env,
    },
    run: async ({ text, flag }) =>
      (await import("./deploy/index.ts")).deploy({
        dryRun: flag("dry-run"),
        secretsFile: text("secrets-file"),
        replaceSecret: flag("replace-secret"),
        location: text("location"),
        env: text("env"),
      }),
  },
};

function helpOf(name: string, { summary, operand, options }: Command): string {
  const rows = Object.entries(options).map(([option, { value, help }]) => {
    return `    ${`--${option}${value ? ` <${value}>` : ""}`.padEnd(24)}${help}`;
  });
  return [`qentrah-edge ${name}${operand ? ` [${operand}]` : ""}`, `    ${summary}`, ...rows].join("\n");
}

function fullHelp(): string {
  return [
    "Usage: qentrah-edge <command> [options]",
    ...Object.entries(COMMANDS).map(([name, command]) => helpOf(name, command)),
    "qentrah-edge --help, --version",
    "The exit code is 0 for success, 1 for a failure and 2 for a wrong command line.",
  ].join("\n\n");
}

function parse(name: string, command: Command, args: string[]): Arguments {
  const refuse = (reason: string): UsageError => new UsageError(`${reason}\n\n${helpOf(name, command)}`);
  const options: ParseArgsOptionsConfig = { help: { type: "boolean", short: "h" } };
  for (const [option, { value }] of Object.entries(command.options)) {
    options[option] = { type: value ? "string" : "boolean" };
  }
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const type = options[token.name]?.type;
    if (!type) throw refuse(`${name} has no option ${token.rawName}.`);
    if (type === "boolean" && token.value !== undefined) throw refuse(`${token.rawName} takes no value.`);
    if (type === "string" && !/^[^-]/.test(token.value ?? "")) throw refuse(`${token.rawName} needs a value.`);
  }
  if (positionals.length > (command.operand ? 1 : 0)) throw refuse(`${name} was given too many arguments.`);
  if (positionals[0] === "") throw refuse(`The ${command.operand} is empty.`);
  return {
    operand: positionals[0],
    text: (option) => values[option]?.toString(),
    texts: (option) =>
      tokens.flatMap((token) => (token.kind === "option" && token.name === option && token.value) || []),
    flag: (option) => values[option] === true,
  };
}

function show(text: string): number {
  console.log(text);
  return 0;
}

export async function runCommand(words: string[]): Promise<number> {
  // npm takes the -- of `run deploy -- --dry-run` for itself, and pnpm passes it on.
  const [name, ...args] = words.filter((word) => word !== "--");
  if (name === undefined) throw new UsageError(fullHelp());
  if (["--help", "-h", "help"].includes(name)) return show(fullHelp());
  if (["--version", "-v"].includes(name)) return show(manifest.version);
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!command) throw new UsageError(`The command must be one of ${Object.keys(COMMANDS).join(", ")}. Try --help.`);
  const swallowed = swallowedByNpm(command.options, [name, ...args], process.env);
  if (swallowed) throw new UsageError(swallowed);
  const given = parse(name, command, args);
  return given.flag("help") ? show(helpOf(name, command)) : command.run(given);
}
