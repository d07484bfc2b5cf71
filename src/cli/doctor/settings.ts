import {
  type Config,
  KEY_PATH,
  type ParsedSettings,
  parseSettings,
  type SettingName,
  type SettingProblem,
  type Settings,
} from "../../config.ts";
import type { Edition } from "../../editions/edition.ts";
import { me } from "../../qentrah/operations.ts";
import { KEY_CALLS_PER_HOUR } from "../../watch/quota.ts";
import { isSet, meantBy, STAND_INS } from "../settings-rules.ts";
import { type Finding, ok, problem, type Report, warning } from "./findings.ts";
import { checkQentrah } from "./qentrah.ts";
import { checkScopes } from "./scopes.ts";
import { checkSite, notAllowed } from "./sites.ts";
import { checkWatching } from "./watching.ts";

export const RANDOM = "Use 32 random characters or more, such as the output of: openssl rand -base64 32";

/** Dropping a bad setting can make another one required, so this goes on until none is left. */
function configWithout(settings: Settings, dropped: SettingName[] = []): Config | undefined {
  const standIns = Object.fromEntries(dropped.map((name) => [name, STAND_INS[name]]));
  const parsed = parseSettings({ ...settings, ...standIns });
  if (parsed.ok) return parsed.config;
  const more = parsed.problems.map(({ setting }) => setting).filter((name) => !dropped.includes(name));
  return more.length > 0 ? configWithout(settings, [...dropped, ...more]) : undefined;
}

function hintFor(setting: SettingName, { methods }: Edition): string {
  if (setting.startsWith("SESSION_SECRET")) return ` ${RANDOM}`;
  const canDoWithout = setting === "QENTRAH_CLIENT_ID" && methods.includes("api_key");
  return canDoWithout ? " If you have no partner app, set QENTRAH_CONNECT=api_key instead." : "";
}

/** Until the edition and the ways to connect are right, nobody can say whether a client id is needed. */
function problemsIn(parsed: ParsedSettings): SettingProblem[] {
  const all = parsed.ok ? [] : parsed.problems;
  const isUndecided = all.some(({ setting }) => setting === "QENTRAH_EDITION" || setting === "QENTRAH_CONNECT");
  return all.filter(({ setting }) => !isUndecided || setting !== "QENTRAH_CLIENT_ID");
}

function checkSpelling(name: string): Finding[] {
  const meant = meantBy(name);
  return meant ? [warning(`${name} is not a setting, so it is ignored.`, `Did you mean ${meant}?`)] : [];
}

function checkTokens({ adminToken, metricsToken }: Config): Finding[] {
  return Object.entries({ ADMIN_TOKEN: adminToken, METRICS_TOKEN: metricsToken })
    .filter(([, token]) => token !== undefined && token.length < 32)
    .map(([name]) => warning(`${name} is short enough to be guessed.`, RANDOM));
}

/** A 0 that was written out is a choice, and gets no advice. */
function checkReadCache({ READ_CACHE_SECONDS }: Settings): Finding[] {
  if (isSet(READ_CACHE_SECONDS)) return [];
  const text = `A key allows ${KEY_CALLS_PER_HOUR.toLocaleString("en")} calls an hour, and every read that passes no maxAge spends at least one.`;
  return [
    warning(text, "Set READ_CACHE_SECONDS=60 to let reads share answers up to a minute old, or 0 to keep them fresh."),
  ];
}

function checkSpas({ appUrl, origins, externalIssuer }: Config, spa: string | undefined): Finding[] {
  const findings = origins.slice(1).map((origin) => checkSite(origin, appUrl));
  if (spa && !origins.includes(spa)) findings.push(notAllowed(spa), checkSite(spa, appUrl));
  // With an issuer of the partner's own, a SPA may send bearer tokens and need no cookie.
  const soften = (finding: Finding): Finding =>
    finding.level === "problem" ? { ...finding, level: "warning" } : finding;
  return externalIssuer && !spa ? findings.map(soften) : findings;
}

export interface Origins {
  /** The files that the values came from. */
  places: string[];
  /** A sentence that says where to set this one. */
  cureFor(setting: SettingName): string;
}

export async function examineSettings(
  values: Settings,
  { places, cureFor }: Origins,
  spa: string | undefined,
): Promise<Report> {
  const parsed = parseSettings(values);
  const problems = problemsIn(parsed);
  const findings = [
    ...(parsed.ok && !parsed.config.timeZoneProblem
      ? [ok(`The settings in ${places.join(" and ") || "the environment"} are valid.`)]
      : []),
    ...problems.map(({ setting, message }) => problem(message, cureFor(setting) + hintFor(setting, parsed.edition))),
    ...Object.keys(values).flatMap(checkSpelling),
  ];

  const bad = problems.map(({ setting }) => setting);
  const isGood = (...names: SettingName[]): boolean => !names.some((name) => bad.includes(name));
  const config = configWithout(values);
  if (!config) return { findings };
  const { baseUrl, redirectUri, scopes } = config.qentrah;
  const editionName = isGood("QENTRAH_EDITION") ? config.qentrah.editionName : undefined;
  const methods = isGood("QENTRAH_EDITION", "QENTRAH_CONNECT") ? config.qentrah.methods : [];
  if (config.timeZoneProblem) findings.push(problem(config.timeZoneProblem, cureFor("TIME_ZONE")));
  findings.push(...checkTokens(config), ...(editionName ? checkScopes(scopes, editionName, methods) : []));
  if (isGood("QENTRAH_EDITION", "QENTRAH_CONNECT", "QENTRAH_SCOPES", "WATCH", "WATCH_SECONDS")) {
    findings.push(...checkWatching(config));
  }
  if (methods.includes("api_key")) findings.push(...checkReadCache(values));
  if (isGood("PARTNER_APP_URL", "ALLOWED_ORIGINS")) findings.push(...checkSpas(config, spa));
  if (isGood("QENTRAH_WORKSPACE_API_URL")) findings.push(await checkQentrah({ baseUrl, editionName, methods }));

  const from = <T>(setting: SettingName, value: T): T | undefined => (isGood(setting) ? value : undefined);
  const permissions = [...new Set([me.scope, ...scopes.filter((scope) => scope.includes(":"))])];
  const oauth = { redirectUri: from("PARTNER_APP_URL", redirectUri), scopes: from("QENTRAH_SCOPES", scopes) };
  const keys = {
    formUrl: from("PARTNER_APP_URL", config.appUrl + KEY_PATH),
    permissions: from("QENTRAH_SCOPES", permissions),
  };
  return {
    findings,
    oauth: methods.includes("oauth") ? oauth : undefined,
    keys: methods.includes("api_key") ? keys : undefined,
  };
}
