import { parseSettings, type SettingProblem, type Settings } from "../../config.ts";
import { EDITION_NAMES } from "../../editions/index.ts";
import type { Clash } from "../clash.ts";
import type { Project } from "../project.ts";
import { isSet, meantBy, STAND_INS } from "../settings-rules.ts";
import type { SecretsFile } from "./secrets-file.ts";

/** What is wrong with `given`, whatever else the Worker may have from the dashboard or an earlier deploy. */
function sureProblems(given: Settings): SettingProblem[] {
  const editions = "QENTRAH_EDITION" in given ? [given.QENTRAH_EDITION] : EDITION_NAMES;
  const ways = "QENTRAH_CONNECT" in given ? [given.QENTRAH_CONNECT] : [undefined, "api_key"];
  const webhooks = "EVENTS_WEBHOOK_URL" in given || isSet(given.WATCH) ? {} : { EVENTS_WEBHOOK_URL: undefined };
  const outcomes = editions.flatMap((QENTRAH_EDITION) =>
    ways.map((QENTRAH_CONNECT) => {
      const parsed = parseSettings({ ...STAND_INS, ...webhooks, ...given, QENTRAH_EDITION, QENTRAH_CONNECT });
      return parsed.ok ? [] : parsed.problems;
    }),
  );
  return outcomes.reduce((fewest, problems) => (problems.length < fewest.length ? problems : fewest));
}

/** BATCH is as near to WATCH as a slip is, so only a name that can hardly be the partner's own stops a deploy. */
function isSurelyMeant(name: string, meant: string): boolean {
  const letters = name.toUpperCase().replace(/[^A-Z0-9]/g, "");
  return letters === meant.replaceAll("_", "") || letters.startsWith("QENTRAH");
}

/** Judges the settings that a deploy would upload, by the Worker's own rules. No message quotes a value. */
export function judgeValues(
  { vars, configFile }: Project,
  file: SecretsFile | undefined,
): { refusal: Clash | undefined; doubts: Clash[] } {
  // An empty line is not uploaded, but where the Worker needs a value it is surely a mistake.
  const empty = (file?.empty ?? []).filter((name) => !(name in vars));
  const secrets = { ...Object.fromEntries(empty.map((name) => [name, ""])), ...file?.values };
  const given = { ...vars, ...secrets };
  const placeOf = (name: string): string => (file && name in secrets ? file.path : configFile);
  const faults = sureProblems(given).map(({ setting, message }) => {
    const advice = isSet(given[setting]) ? "" : " Give it a value, or take out its line.";
    return `In ${placeOf(setting)}, ${message}${advice}`;
  });
  for (const line of file?.unreadLines ?? []) faults.push(`In ${file?.path}, line ${line} is not NAME=value.`);

  const unclear = parseSettings({ ...STAND_INS, TIME_ZONE: given.TIME_ZONE }).config?.timeZoneProblem;
  const doubts: Clash[] = unclear
    ? [{ text: unclear, cure: "Until then, a query that depends on it is refused." }]
    : [];
  for (const name of Object.keys(given)) {
    const meant = meantBy(name);
    if (!meant) continue;
    const [text, cure] = [`In ${placeOf(name)}, ${name} is not a setting.`, `Did you mean ${meant}?`];
    if (name in secrets && isSurelyMeant(name, meant)) faults.push(`${text} ${cure}`);
    else doubts.push({ text, cure });
  }
  const cure = faults.map((fault) => `  - ${fault}`).join("\n");
  return { refusal: faults.length > 0 ? { text: "Correct these settings first:", cure } : undefined, doubts };
}
