import { expect, test } from "vitest";
import { parseSettings } from "../src/config.ts";
import { configure, newBrowser } from "./support/edge.ts";

const REQUIRED = {
  QENTRAH_WORKSPACE_API_URL: "https://qentrah.example",
  QENTRAH_CLIENT_ID: "app",
  PARTNER_APP_URL: "https://partner.example",
  SESSION_SECRET: "s".repeat(32),
};

test("the defaults are the documented ones", () => {
  expect(parseSettings(REQUIRED).config).toMatchObject({
    qentrah: {
      clientSecret: undefined,
      scopes: ["organization:read", "client:read", "property:read", "offline_access"],
      issuers: ["https://qentrah.example/api/auth", "https://qentrah.example"],
    },
    origins: ["https://partner.example"],
    sessionMs: 14 * 86_400_000,
    readCacheMs: 0,
    agentAccess: false,
    webhook: undefined,
    watch: undefined,
    toolCallsPerHour: 240,
    externalIssuer: undefined,
  });
});

test("watching takes its resources as they are typed, and looks every 15 minutes", () => {
  const webhook = { EVENTS_WEBHOOK_URL: "https://partner.example/events", EVENTS_WEBHOOK_SECRET: "whsec_AAAA" };
  const { watch } = parseSettings({ ...REQUIRED, ...webhook, WATCH: "Clients, tasks clients" }).config;
  expect(watch).toEqual({ resources: ["clients", "tasks"], everyMs: 900_000 });
});

test("the webhook's URL may hold commas, but is not a list", () => {
  const urlOf = (EVENTS_WEBHOOK_URL) =>
    parseSettings({ ...REQUIRED, EVENTS_WEBHOOK_URL, EVENTS_WEBHOOK_SECRET: "whsec_AAAA" }).config?.webhook.url;
  const good = ["https://a.example/e?tags=x,y", "https://a.example/x,y", "https://a.example/?to=x,https://b.example"];
  expect(good.map(urlOf)).toEqual(good);
  const lists = ["https://a.example,b.example", "https://a.example/e,https://b.example/e", "https://a.example/e, b"];
  expect(lists.filter(urlOf)).toEqual([]);
});

test("the edition chooses the default scopes and the ways to connect", () => {
  const qentrahWith = (settings) => parseSettings({ ...REQUIRED, ...settings }).config.qentrah;
  expect(qentrahWith({}).methods).toEqual(["oauth"]);
  expect(qentrahWith({ QENTRAH_CONNECT: "API-Key, OAuth" }).methods).toEqual(["api_key", "oauth"]);
  expect(qentrahWith({ QENTRAH_EDITION: " Projects", QENTRAH_CLIENT_ID: "" })).toMatchObject({
    methods: ["api_key"],
    scopes: ["organization:read", "client:read", "project:read", "task:read"],
  });
  const scopes = "client:read offline_access openid";
  expect(qentrahWith({ QENTRAH_EDITION: "partners_sandbox", QENTRAH_SCOPES: scopes }).scopes).toEqual(["client:read"]);
});

test.each([
  [{ QENTRAH_EDITION: "newest" }, "QENTRAH_EDITION must be one of estate, projects, partners-sandbox."],
  [
    { QENTRAH_EDITION: "projects", QENTRAH_CONNECT: "oauth" },
    "QENTRAH_CONNECT may list only api_key in the edition projects.",
  ],
  [{ QENTRAH_CONNECT: "oauth api_key", QENTRAH_CLIENT_ID: "" }, "QENTRAH_CLIENT_ID is not set."],
  [{ WATCH: "clients" }, "WATCH needs EVENTS_WEBHOOK_URL, where the changes are sent."],
  ...["pets", "clients media", "documents"].map((WATCH) => [
    { WATCH },
    "WATCH may list only clients, properties, projects, tasks, calendar in the edition estate.",
  ]),
  ...["4", "5.5", "15m", "-5", "1e9"].map((WATCH_SECONDS) => [
    { WATCH_SECONDS },
    "WATCH_SECONDS must be a whole number from 5 to 2592000.",
  ]),
  [{ TOOL_CALLS_PER_HOUR: "1" }, "TOOL_CALLS_PER_HOUR must be a whole number from 2 to 1000000."],
  [{ APP_NAME: "Two\nlines" }, "APP_NAME must be one line of at most 80 characters."],
])("%j is refused with its cause", (settings, message) => {
  expect(parseSettings({ ...REQUIRED, ...settings }).problems).toMatchObject([{ message }]);
});

test("values are read as people paste them, and as TOML types them", () => {
  const { config } = parseSettings({
    QENTRAH_WORKSPACE_API_URL: " HTTPS://Qentrah.Example:443//\r\n",
    QENTRAH_CLIENT_ID: "\ufeffapp\n",
    PARTNER_APP_URL: "http://LOCALHOST:8787/",
    SESSION_SECRET: `${"s".repeat(32)}\n`,
    QENTRAH_SCOPES: "a:read, b:read\n a:read,",
    ALLOWED_ORIGINS: ["https://A.example/", "http://127.0.0.1:5173"],
    SESSION_HOURS: 0.5,
    READ_CACHE_SECONDS: " 5 ",
    AGENT_ACCESS: true,
    EXTERNAL_ISSUER_URL: " https://id.example/ ",
  });
  expect(config).toMatchObject({
    qentrah: { baseUrl: "https://qentrah.example", clientId: "app", scopes: ["a:read", "b:read"] },
    origins: ["http://localhost:8787", "https://a.example", "http://127.0.0.1:5173"],
    secrets: ["s".repeat(32)],
    sessionMs: 1_800_000,
    readCacheMs: 5000,
    agentAccess: true,
    externalIssuer: { url: "https://id.example/", organizationClaim: "organization_id" },
  });
});

test.each([
  ["QENTRAH_WORKSPACE_API_URL", "qentrah.example", "full URL"],
  ["QENTRAH_WORKSPACE_API_URL", "http://qentrah.example", "https"],
  ["QENTRAH_WORKSPACE_API_URL", "http://127.0.0.1.evil.example", "https"],
  ["QENTRAH_WORKSPACE_API_URL", "https://me:pw@qentrah.example", "password"],
  ["QENTRAH_WORKSPACE_API_URL", "https://qentrah.example/?a=1", "query"],
  ["QENTRAH_CLIENT_ID", "two words", "no spaces"],
  ["QENTRAH_SCOPES", '"client:read"', "scope names"],
  ["PARTNER_APP_URL", "https://partner.example/app", "no path"],
  ["ALLOWED_ORIGINS", "https://*.partner.example", "full URL"],
  ["SESSION_SECRET", "x".repeat(31), "32 characters"],
  ["SESSION_SECRET", "replace-with-at-least-32-characters", "placeholder"],
  ["SESSION_SECRET_PREVIOUS", "tiny", "32 characters"],
  ["SESSION_HOURS", "337", "at most 336"],
  ["SESSION_HOURS", "0.0", "above 0"],
  ["READ_CACHE_SECONDS", "61", "0 to 60"],
  ["READ_CACHE_SECONDS", "-1", "0 to 60"],
  ["TIME_ZONE", "Mars/Olympus", "IANA"],
  ["AGENT_ACCESS", "yes", "true or false"],
  ["EVENTS_WEBHOOK_SECRET", "whsec_not base64", "base64"],
  ["EVENTS_WEBHOOK_SECRET_PREVIOUS", "whsec_not base64", "base64"],
  ["ADMIN_TOKEN", { get() {} }, "must be text"],
])("%s = %j is named, and its value is not", (setting, value, why) => {
  const { problems } = parseSettings({ ...REQUIRED, [setting]: value });
  expect(problems).toEqual([{ setting, message: expect.stringMatching(new RegExp(`^${setting} .*${why}`)) }]);
  expect(problems[0].message).not.toContain(String(value));
});

test("every missing setting is named at once", () => {
  const named = parseSettings({ EVENTS_WEBHOOK_URL: "https://partner.example/events" }).problems.map(
    ({ setting }) => setting,
  );
  expect(named.sort()).toEqual([...Object.keys(REQUIRED), "EVENTS_WEBHOOK_SECRET"].sort());
});

test.each(["/api/qentrah/me", "/api/auth/qentrah/start", "/api/auth/qentrah/session"])(
  "%s names a bad setting",
  async (path) => {
    configure({ QENTRAH_CLIENT_ID: "" });
    expect(await newBrowser().call(path)).toMatchObject({
      status: 500,
      body: { error: "misconfigured", message: "QENTRAH_CLIENT_ID is not set.", action: "contact_admin" },
    });
  },
);
