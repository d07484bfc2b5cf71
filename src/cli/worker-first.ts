import type { Door } from "../config.ts";

/** Some of the Worker's paths, and the rules of `assets.run_worker_first` that send them to it. */
export interface Section {
  rules: string[];
  /** The routes, where `*` stands for any rest. A test compares them with the app's. */
  paths: string[];
  /** The section is served only while this door is open. */
  door?: Door;
}

const ADMIN = ["connections", "connection-counts", "rotation", "sweep", "clients", "grants", "keys"];
const OAUTH = ["authorize", "authorize/resume", "consent", "device", "device_authorization", "documentation"];
const OAUTH_FOR_PROGRAMS = ["introspect", "register", "revoke", "token", "userinfo"];

/** The rules leave a SPA its own /admin pages and /.well-known files. /api/* is wide, to take the app's own routes too. */
export const SECTIONS: Section[] = [
  {
    rules: ["/api/*"],
    paths: [
      "/api/auth/qentrah/start",
      "/api/auth/qentrah/callback",
      "/api/auth/qentrah/*",
      "/api/qentrah/me",
      "/api/qentrah/*",
    ],
  },
  {
    rules: ["/_qentrah-edge/*"],
    paths: ["admin", "admin.js", "icon.svg", "language", "page.css", "page.js"].map((name) => `/_qentrah-edge/${name}`),
  },
  { rules: ["/health", "/health/*"], paths: ["/health", "/health/ready"] },
  { rules: ["/openapi.json*"], paths: ["/openapi.json"] },
  { door: "agents", rules: ["/mcp", "/mcp/"], paths: ["/mcp"] },
  { door: "agents", rules: ["/oauth/*"], paths: [...OAUTH, ...OAUTH_FOR_PROGRAMS].map((name) => `/oauth/${name}`) },
  {
    door: "agents",
    rules: ["/.well-known/oauth-*"],
    paths: [
      "/.well-known/oauth-authorization-server",
      "/.well-known/oauth-protected-resource",
      "/.well-known/oauth-protected-resource/mcp",
      "/.well-known/oauth-protected-resource/api/qentrah",
    ],
  },
  { door: "agents", rules: ["/.well-known/openid-configuration*"], paths: ["/.well-known/openid-configuration"] },
  { door: "agents", rules: ["/.well-known/jwks.json*"], paths: ["/.well-known/jwks.json"] },
  { door: "metrics", rules: ["/metrics", "/metrics/"], paths: ["/metrics"] },
  ...ADMIN.map(
    (name): Section => ({ door: "admin", rules: [`/admin/${name}*`], paths: [`/admin/${name}`, `/admin/${name}/*`] }),
  ),
];

/** The value of `assets.run_worker_first` that keeps a SPA's fallback page from answering at any route of ours. */
export const RUN_WORKER_FIRST: string[] = SECTIONS.flatMap(({ rules }) => rules);

function matches(rule: string, path: string): boolean {
  const pieces = rule.split("*").map((piece) => piece.replace(/[^\w/]/g, "\\$&"));
  return new RegExp(`^${pieces.join(".*")}$`).test(path);
}

/** The rule with a `!` that sends this path to the assets, whatever the other rules say. */
export function exclusionOf(rules: string[], path: string): string | undefined {
  return rules.find((rule) => rule.startsWith("!") && matches(rule.slice(1), path));
}

/** Whether Cloudflare's router hands this path to the Worker before it looks at the assets. */
export function runsWorkerFirst(rules: string[], path: string): boolean {
  return !exclusionOf(rules, path) && rules.some((rule) => matches(rule, path));
}

/** The two lists as one. wrangler refuses a rule that is repeated, or that a wider one makes needless. */
export function mergeRules(own: string[], added: string[]): string[] {
  const all = [...new Set([...own, ...added])];
  const covers = (wide: string, rule: string): boolean =>
    wide !== rule && wide.endsWith("*") && rule.startsWith(wide.slice(0, -1));
  return all.filter((rule) => !all.some((wide) => covers(wide, rule)));
}
