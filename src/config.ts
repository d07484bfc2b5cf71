import type { Edition, Method } from "./editions/edition.ts";
import { DEFAULT_EDITION, EDITION_NAMES, type EditionName, editions } from "./editions/index.ts";
import { EdgeError } from "./errors.ts";
import { DAY, HOUR, isTimeZone, SECOND } from "./time.ts";

export const SETTING_NAMES = [
  "QENTRAH_WORKSPACE_API_URL",
  "QENTRAH_EDITION",
  "QENTRAH_CONNECT",
  "QENTRAH_CLIENT_ID",
  "QENTRAH_CLIENT_SECRET",
  "QENTRAH_SCOPES",
  "QENTRAH_ISSUER",
  "PARTNER_APP_URL",
  "APP_NAME",
  "ALLOWED_ORIGINS",
  "SESSION_SECRET",
  "SESSION_SECRET_PREVIOUS",
  "SESSION_HOURS",
  "READ_CACHE_SECONDS",
  "TIME_ZONE",
  "ADMIN_TOKEN",
  "METRICS_TOKEN",
  "EVENTS_WEBHOOK_URL",
  "EVENTS_WEBHOOK_SECRET",
  "EVENTS_WEBHOOK_SECRET_PREVIOUS",
  "WATCH",
  "WATCH_SECONDS",
  "AGENT_ACCESS",
  "TOOL_CALLS_PER_HOUR",
  "EXTERNAL_ISSUER_URL",
  "EXTERNAL_ORGANIZATION_CLAIM",
  "EXTERNAL_TEAM_CLAIM",
  "EXTERNAL_ISSUER_FIRST",
] as const;

export type SettingName = (typeof SETTING_NAMES)[number];

/** The settings as wrangler hands them over: `[vars]` may hold numbers, booleans and arrays as well as text. */
export type Settings = { [Name in SettingName]?: unknown };

export const START_PATH = "/api/auth/qentrah/start";
export const KEY_PATH = "/api/auth/qentrah/key";
export const CALLBACK_PATH = "/api/auth/qentrah/callback";

export interface Watch {
  /** Path segments, such as `clients`. */
  resources: string[];
  everyMs: number;
}

/** An identity provider whose JWTs are accepted beside our own tokens. */
export interface ExternalIssuer {
  url: string;
  organizationClaim: string;
  teamClaim: string | undefined;
  /** Our metadata lists it before our own server. */
  isFirst: boolean;
}

export interface Config {
  qentrah: {
    /** No trailing slash. */
    baseUrl: string;
    editionName: EditionName;
    edition: Edition;
    /** The ways to connect that are on. */
    methods: Method[];
    /** Empty when `oauth` is off and none is set. */
    clientId: string;
    clientSecret: string | undefined;
    scopes: string[];
    issuers: string[];
    redirectUri: string;
  };
  /** Our own origin. */
  appUrl: string;
  /** What our pages call the partner's product. */
  appName: string;
  authorizeUrl: string;
  /** Our own origin, then `ALLOWED_ORIGINS`. */
  origins: string[];
  /** The first seals; all open. */
  secrets: [string, ...string[]];
  sessionMs: number;
  readCacheMs: number;
  /** An IANA name. `undefined` when none is set, or one that has a problem. */
  timeZone: string | undefined;
  /** Earlier releases took a zone such as `AST`, so it stops only the queries that depend on it. */
  timeZoneProblem: string | undefined;
  adminToken: string | undefined;
  metricsToken: string | undefined;
  webhook: { url: string; key: Uint8Array; previousKey?: Uint8Array } | undefined;
  /** `undefined` when nothing is watched. */
  watch: Watch | undefined;
  agentAccess: boolean;
  /** For each grant. */
  toolCallsPerHour: number;
  externalIssuer: ExternalIssuer | undefined;
}

export interface SettingProblem {
  setting: SettingName;
  /** Names the setting and never its value. */
  message: string;
}

/** The optional groups of routes. */
export type Door = "agents" | "admin" | "metrics";

/** What holds even with a bad setting, so that the routes exist and an allowed origin can read why they refuse. */
export type ParsedSettings = (
  | { ok: true; config: Config }
  | { ok: false; config?: undefined; problems: SettingProblem[] }
) & {
  origins: string[];
  doors: Record<Door, boolean>;
  edition: Edition;
};

export const DEFAULT_APP_NAME = "Qentrah Edge";
const PLACEHOLDER_SECRET = "replace-with-at-least-32-characters";

class Refusal extends Error {}

function refuse(reason: string): never {
  throw new Refusal(reason);
}

export function isLoopback(hostname: string): boolean {
  return /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** `shape` refuses a list of URLs, which the parser would take for one. */
function webUrl(text: string, shape = /^https?:\/\/[^\s,]+$/i): URL {
  const url = shape.test(text) ? URL.parse(text) : null;
  if (!url || url.hostname.includes("*")) refuse("must be a full URL, such as https://example.com");
  if (url.protocol !== "https:" && !isLoopback(url.hostname)) refuse("must use https, except on localhost");
  if (url.username || url.password) refuse("must not hold a user name or password");
  return url;
}

/** A comma may stand in its query, and in its path unless a second URL follows. */
function endpointUrl(text: string): string {
  return webUrl(text, /^https?:\/\/[^\s,/?]+(\/(?![^?]*,https?:)[^\s?]*)?(\?\S*)?$/i).href;
}

function baseUrl(text: string): string {
  const url = webUrl(text);
  if (url.search || url.hash) refuse("must not have a query or a fragment");
  return url.origin + url.pathname.replace(/\/+$/, "");
}

function origin(text: string): string {
  const base = baseUrl(text);
  return base === new URL(base).origin ? base : refuse("must be an origin, with no path");
}

/** Issuers are compared letter for letter (RFC 8414 section 3.3), so this one keeps its spelling. */
function verbatimIssuer(text: string): string {
  baseUrl(text);
  return text;
}

function word(text: string): string {
  return /^[\x21-\x7e]+$/.test(text) ? text : refuse("must be printable ASCII with no spaces");
}

/** RFC 6749 section 3.3. */
function scope(text: string): string {
  return /^[\x21\x23-\x5b\x5d-\x7e]+$/.test(text) ? text : refuse("must be scope names, split by spaces or commas");
}

/** Case does not matter, nor whether a name is spelled with a hyphen or an underscore. */
function oneOf<Name extends string>(names: readonly Name[], otherwise: string): (text: string) => Name {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, "");
  return (text) => names.find((name) => plain(name) === plain(text)) ?? refuse(otherwise);
}

function label(text: string): string {
  return /^[^\p{Cc}]{1,80}$/u.test(text) ? text : refuse("must be one line of at most 80 characters");
}

function list<Item>(item: (text: string) => Item): (text: string) => Item[] {
  return (text) => {
    const items = text.split(/[\s,]+/).filter(Boolean);
    return items.length > 0 ? [...new Set(items.map(item))] : refuse("must list at least one value, or be empty");
  };
}

function secret(text: string): string {
  if (text === PLACEHOLDER_SECRET) refuse("is the placeholder from Qentrah's docs; generate a random one");
  return text.length >= 32 ? text : refuse("must have at least 32 characters");
}

function decimal(text: string): number {
  return /^\d*\.?\d+$/.test(text) ? Number(text) : Number.NaN;
}

function sessionHours(text: string): number {
  const hours = decimal(text);
  return hours > 0 && hours <= 336 ? hours : refuse("must be a number above 0 and at most 336");
}

function cacheSeconds(text: string): number {
  const seconds = decimal(text);
  return seconds <= 60 ? seconds : refuse("must be a number from 0 to 60");
}

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const number = decimal(text);
    const fits = Number.isInteger(number) && number >= least && number <= most;
    return fits ? number : refuse(`must be a whole number from ${least} to ${most}`);
  };
}

/** A resource that Qentrah lists only under a parent has no one list to compare. */
function watchable(edition: Edition, editionName: string): (text: string) => string {
  const names = Object.entries(edition.resources).flatMap(([name, { parent }]) => (parent ? [] : [name]));
  return oneOf(names, `may list only ${names.join(", ")} in the edition ${editionName}`);
}

const UNCLEAR_ZONE =
  "TIME_ZONE is an abbreviation, which can stand for several zones. Set it to an IANA name, such as Asia/Riyadh.";

function timeZone(text: string): string {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: text }).resolvedOptions().timeZone;
  } catch {
    return refuse("must be an IANA time zone, such as Asia/Riyadh");
  }
}

function flag(text: string): boolean {
  return /^(true|false)$/i.test(text) ? /^true$/i.test(text) : refuse("must be true or false");
}

/** Standard Webhooks secrets are `whsec_` and base64. */
function webhookKey(text: string): Uint8Array {
  const encoded = text.replace(/^whsec_/, "");
  if (!/^([a-z0-9+/]{4})+([a-z0-9+/]{2}(==)?|[a-z0-9+/]{3}=?)?$/i.test(encoded)) {
    refuse("must be whsec_ followed by base64");
  }
  return Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
}

/** Reads every setting as people paste it, and reports all the bad ones at once. */
export function parseSettings(settings: Settings): ParsedSettings {
  const problems: SettingProblem[] = [];

  function optional<T>(setting: SettingName, parse: (text: string) => T, whenEmpty?: string): T | undefined {
    const raw = settings[setting] ?? "";
    try {
      if (typeof raw === "object" && !Array.isArray(raw)) refuse("must be text");
      const text = String(raw).trim();
      if (text !== "") return parse(text);
      if (whenEmpty) refuse(whenEmpty);
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      problems.push({ setting, message: `${setting} ${thrown.message}.` });
    }
    return undefined;
  }
  const required = (setting: SettingName, parse: (text: string) => string): string =>
    optional(setting, parse, "is not set") ?? "";
  const isSet = (setting: SettingName): boolean => String(settings[setting] ?? "").trim() !== "";

  const base = required("QENTRAH_WORKSPACE_API_URL", baseUrl);
  const editionName =
    optional("QENTRAH_EDITION", oneOf(EDITION_NAMES, `must be one of ${EDITION_NAMES.join(", ")}`)) ?? DEFAULT_EDITION;
  const edition: Edition = editions[editionName];
  const method = oneOf(edition.methods, `may list only ${edition.methods.join(" and ")} in the edition ${editionName}`);
  const methods = optional("QENTRAH_CONNECT", list(method)) ?? [edition.methods[0]];
  const scopes = optional("QENTRAH_SCOPES", list(scope)) ?? edition.defaultScopes;
  const appUrl = required("PARTNER_APP_URL", origin);
  const issuer = optional("QENTRAH_ISSUER", baseUrl);
  const previousSecret = optional("SESSION_SECRET_PREVIOUS", secret);
  const watched = optional("WATCH", list(watchable(edition, editionName)));
  const watchSeconds = optional("WATCH_SECONDS", wholeNumber(5, (30 * DAY) / SECOND)) ?? 900;
  const webhookUrl = optional("EVENTS_WEBHOOK_URL", endpointUrl);
  if (watched && !isSet("EVENTS_WEBHOOK_URL")) {
    problems.push({ setting: "WATCH", message: "WATCH needs EVENTS_WEBHOOK_URL, where the changes are sent." });
  }
  const key = optional("EVENTS_WEBHOOK_SECRET", webhookKey, webhookUrl && "is needed with EVENTS_WEBHOOK_URL");
  const previousKey = optional("EVENTS_WEBHOOK_SECRET_PREVIOUS", webhookKey);
  const externalUrl = optional("EXTERNAL_ISSUER_URL", verbatimIssuer);
  const organizationClaim = optional("EXTERNAL_ORGANIZATION_CLAIM", word) ?? "organization_id";
  const teamClaim = optional("EXTERNAL_TEAM_CLAIM", word);
  const isFirst = optional("EXTERNAL_ISSUER_FIRST", flag) ?? false;
  const zone = optional("TIME_ZONE", timeZone);
  const isZoneClear = zone !== undefined && isTimeZone(String(settings.TIME_ZONE).trim());
  const config: Config = {
    qentrah: {
      baseUrl: base,
      editionName,
      edition,
      methods,
      clientId: (methods.includes("oauth") ? required : optional)("QENTRAH_CLIENT_ID", word) ?? "",
      clientSecret: optional("QENTRAH_CLIENT_SECRET", String),
      scopes: scopes.filter((name) => !edition.oauth?.refusedScopes.includes(name)),
      issuers: issuer ? [issuer] : [`${base}/api/auth`, base],
      redirectUri: appUrl + CALLBACK_PATH,
    },
    appUrl,
    appName: optional("APP_NAME", label) ?? DEFAULT_APP_NAME,
    authorizeUrl: appUrl + START_PATH,
    origins: [appUrl, ...(optional("ALLOWED_ORIGINS", list(origin)) ?? [])],
    secrets: [required("SESSION_SECRET", secret), ...(previousSecret ? [previousSecret] : [])],
    sessionMs: Math.ceil((optional("SESSION_HOURS", sessionHours) ?? 336) * HOUR),
    readCacheMs: (optional("READ_CACHE_SECONDS", cacheSeconds) ?? 0) * SECOND,
    timeZone: isZoneClear ? zone : undefined,
    timeZoneProblem: zone && !isZoneClear ? UNCLEAR_ZONE : undefined,
    adminToken: optional("ADMIN_TOKEN", word),
    metricsToken: optional("METRICS_TOKEN", word),
    webhook: webhookUrl && key ? { url: webhookUrl, key, previousKey } : undefined,
    watch: watched && { resources: watched, everyMs: watchSeconds * SECOND },
    agentAccess: optional("AGENT_ACCESS", flag) ?? false,
    toolCallsPerHour: optional("TOOL_CALLS_PER_HOUR", wholeNumber(2, 1_000_000)) ?? 240,
    externalIssuer: externalUrl ? { url: externalUrl, organizationClaim, teamClaim, isFirst } : undefined,
  };
  const { origins } = config;
  const doors = { agents: config.agentAccess, admin: isSet("ADMIN_TOKEN"), metrics: isSet("METRICS_TOKEN") };
  return problems.length === 0
    ? { ok: true, config, origins, doors, edition }
    : { ok: false, problems, origins, doors, edition };
}

const parsed = new WeakMap<Settings, ParsedSettings>();

/** Parses once for each `env`, which is once for each isolate. */
export function settingsOf(env: Settings): ParsedSettings {
  let result = parsed.get(env);
  if (!result) {
    result = parseSettings(env);
    parsed.set(env, result);
  }
  return result;
}

/** Throws `misconfigured`, naming the bad settings. */
export function configIn(settings: ParsedSettings): Config {
  if (settings.ok) return settings.config;
  throw new EdgeError("misconfigured", { message: settings.problems.map(({ message }) => message).join(" ") });
}

export function configOf(env: Settings): Config {
  return configIn(settingsOf(env));
}
