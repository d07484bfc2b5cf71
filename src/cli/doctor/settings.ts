import leven from "leven";
import { type Config, parseSettings, SETTING_NAMES, type SettingName, type Settings } from "../../config.ts";
import { type Finding, ok, problem, type Report, warning } from "./findings.ts";
import { checkQentrah, checkScopes } from "./qentrah.ts";
import { checkSite, notAllowed } from "./sites.ts";

const RANDOM = "Use 32 random characters or more, such as the output of: openssl rand -base64 32";

/** Take the place of bad settings, so that one run can still judge the good ones. They are never shown or called. */
const STAND_INS: Settings = {
  QENTRAH_WORKSPACE_API_URL: "https://stand-in.invalid",
  QENTRAH_CLIENT_ID: "stand-in",
  PARTNER_APP_URL: "https://stand-in.invalid",
  SESSION_SECRET: "stand-in".repeat(4),
};

function configWithout(bad: SettingName[], settings: Settings): Config | undefined {
  const standIns = Object.fromEntries(bad.map((name) => [name, STAND_INS[name]]));
  const parsed = parseSettings({ ...settings, ...standIns, EVENTS_WEBHOOK_URL: undefined });
  return parsed.ok ? parsed.config : undefined;
}

/** Other names are left alone: they may be the partner's own, or a piece of a secret on a broken line. */
function checkSpelling(name: string): Finding[] {
  if (SETTING_NAMES.some((known) => known === name)) return [];
  const spelled = name.toUpperCase().replace(/[.-]/g, "_");
  const meant = SETTING_NAMES.find((known) => leven(spelled, known) <= 2 || known === `QENTRAH_${spelled}`);
  return meant ? [warning(`${name} is not a setting, so it is ignored.`, `Did you mean ${meant}?`)] : [];
}

function checkTokens({ adminToken, metricsToken }: Config): Finding[] {
  return Object.entries({ ADMIN_TOKEN: adminToken, METRICS_TOKEN: metricsToken })
    .filter(([, token]) => token !== undefined && token.length < 32)
    .map(([name]) => warning(`${name} is short enough to be guessed.`, RANDOM));
}

function checkSpas({ appUrl, origins, externalIssuer }: Config, spa: string | undefined): Finding[] {
  const findings = origins.slice(1).map((origin) => checkSite(origin, appUrl));
  if (spa && !origins.includes(spa)) findings.push(notAllowed(spa), checkSite(spa, appUrl));
  // With an issuer of the partner's own, a SPA may send bearer tokens and need no cookie.
  const soften = (finding: Finding): Finding =>
    finding.level === "problem" ? { ...finding, level: "warning" } : finding;
  return externalIssuer && !spa ? findings.map(soften) : findings;
}

/** `places` are the files that the values came from. */
export async function examineSettings(values: Settings, places: string[], spa: string | undefined): Promise<Report> {
  const parsed = parseSettings(values);
  const problems = parsed.ok ? [] : parsed.problems;
  const where = places.length > 0 ? places.join(" or ") : "a new file named .dev.vars";
  const findings = [
    ...(parsed.ok ? [ok(`The settings in ${places.join(" and ") || "the environment"} are valid.`)] : []),
    ...problems.map(({ setting, message }) =>
      problem(message, `Set it in ${where}.${setting.startsWith("SESSION_SECRET") ? ` ${RANDOM}` : ""}`),
    ),
    ...Object.keys(values).flatMap(checkSpelling),
  ];

  const bad = problems.map(({ setting }) => setting);
  const isGood = (...names: SettingName[]): boolean => !names.some((name) => bad.includes(name));
  const config = configWithout(bad, values);
  if (!config) return { findings };
  const { baseUrl, redirectUri, scopes } = config.qentrah;
  findings.push(...checkTokens(config), ...checkScopes(scopes));
  if (isGood("PARTNER_APP_URL", "ALLOWED_ORIGINS")) findings.push(...checkSpas(config, spa));
  if (isGood("QENTRAH_WORKSPACE_API_URL")) findings.push(await checkQentrah(baseUrl));
  return {
    findings,
    redirectUri: isGood("PARTNER_APP_URL") ? redirectUri : undefined,
    scopes: isGood("QENTRAH_SCOPES") ? scopes : undefined,
  };
}
