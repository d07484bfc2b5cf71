import leven from "leven";

/** Each option's name, with what its value stands for if it takes one. */
type Options = Record<string, { value?: string }>;

/** npm has a --location of its own. It drops any other value for it, and mostly leaves no trace of that. */
const NPM_LOCATIONS = ["global", "user", "project"];

function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, "");
}

/** The value that npm kept for this option, which is "true" for a flag alone. A slip in a long name counts too. */
function keptByNpm(option: string, env: NodeJS.ProcessEnv): string | undefined {
  // npm reads --spa as its own -s -p -a.
  if (option === "spa" && env.npm_config_parseable && env.npm_config_all) return "true";
  const slips = option.length > 5 ? 1 : 0;
  const [, value] =
    Object.entries(env).find(([name, text]) => {
      const key = name.match(/^npm_config_(.+)/i)?.[1];
      return key && text && text !== "false" && leven(lettersOf(key), lettersOf(option)) <= slips;
    }) ?? [];
  return option === "location" && NPM_LOCATIONS.includes(value ?? "") ? undefined : value;
}

function quoted(word: string): string {
  return /^[\w@=:,./\\<>-]+$/.test(word) ? word : JSON.stringify(word);
}

/**
 * In `npm run deploy --dry-run`, with no `--`, npm takes the flag for itself and only leaves a variable behind.
 * If that happened to one of `options`, this says so, with the line to type. `words` are those that did reach us.
 */
export function swallowedByNpm(options: Options, words: string[], env: NodeJS.ProcessEnv): string | undefined {
  const taken = Object.entries(options).flatMap(([option, { value: meaning }]) => {
    const isGiven = words.some((word) => word.split("=")[0] === `--${option}`);
    const kept = isGiven ? undefined : keptByNpm(option, env);
    return kept ? [{ flag: `--${option}`, meaning, kept }] : [];
  });
  if (taken.length === 0) return undefined;

  const { npm_lifecycle_event: script = "npx", npm_lifecycle_script: scriptLine = "" } = env;
  const typed = script === "npx" ? [...words] : words.filter((word) => !scriptLine.split(/\s+/).includes(word));
  // Of `--env staging` npm keeps the flag and passes the value on. With several, nothing tells which was whose.
  const parted = taken.filter(({ meaning, kept }) => meaning && kept === "true");
  const loose = typed.splice(Math.max(typed.length - parted.length, typed[0] === words[0] ? 1 : 0));
  const flags = taken.flatMap(({ flag, meaning, kept }) => {
    if (!meaning) return [flag];
    return [flag, kept === "true" ? (parted.length === 1 && loose[0]) || `<${meaning}>` : kept];
  });
  const start = script === "npx" ? "npx --no-install qentrah-edge" : `npm run ${script} --`;
  return [
    `Nothing was done, because npm took ${taken.map(({ flag }) => flag).join(" and ")} for itself. Run:`,
    `  ${start} ${[...typed, ...flags].map(quoted).join(" ")}`,
    "If you gave no such flag, it comes from an .npmrc or from a variable whose name begins with npm_config_.",
  ].join("\n");
}
