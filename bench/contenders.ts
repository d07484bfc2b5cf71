import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { sign } from "hono/jwt";
import { type Deployment, deploy, freePort } from "../test/support/deployment.ts";
import { migrateProject } from "../test/teams-guide/project.ts";
import type { Upstream } from "./upstream.ts";

export interface Bench {
  upstream: Upstream;
  /** Our Worker, as `wrangler deploy` builds it. */
  bundle: string;
  directory: string;
  /** Closed when the scenario ends. */
  running: Deployment[];
}

/** A Worker in a workerd process of its own. */
export interface Server {
  url: string;
  restart(): Promise<void>;
  /** The process's CPU time so far. `NaN` where there is no Linux /proc to read it from. */
  cpuMs(): number;
}

export interface Contender {
  name: string;
  server: Server;
  /** One set for each caller. */
  headers: Record<string, string>[];
}

const SECRET = "a-made-up-secret-for-the-benchmark-only";

function childProcesses(): string[] {
  try {
    return readFileSync(`/proc/self/task/${process.pid}/children`, "utf8").trim().split(" ");
  } catch {
    return [];
  }
}

function cpuMsOf(pid: string | undefined): number {
  if (!pid) return Number.NaN;
  const threads = readdirSync(`/proc/${pid}/task`);
  const nanoseconds = threads.map((id) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${id}/schedstat`, "utf8"), 10),
  );
  return nanoseconds.reduce((sum, value) => sum + value) / 1e6;
}

async function serve(bench: Bench, bundle: string, settings: Record<string, string>): Promise<Server> {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  let pid: string | undefined;
  async function watched<T>(boot: () => Promise<T>): Promise<T> {
    const before = childProcesses();
    const booted = await boot();
    pid = childProcesses().find((child) => !before.includes(child));
    return booted;
  }
  const deployment = await watched(() => deploy({ bundle, port, settings: { PARTNER_APP_URL: url, ...settings } }));
  bench.running.push(deployment);
  return { url, cpuMs: () => cpuMsOf(pid), restart: () => watched(() => deployment.restart()) };
}

export async function closeAll({ running }: Bench): Promise<void> {
  await Promise.all(running.splice(0).map((deployment) => deployment.close()));
}

/** A peer that imports this package gets our bundle. */
async function buildPeer({ directory, bundle }: Bench, name: string): Promise<string> {
  const outfile = join(mkdtempSync(join(directory, name)), "index.js");
  const alias = { "qentrah-edge": bundle, "better-auth": "better-auth-newest" };
  const resolving = { alias, external: ["cloudflare:workers", "node:*"], tsconfigRaw: {} };
  await build({
    entryPoints: [`bench/peers/${name}.ts`],
    outfile,
    bundle: true,
    minify: true,
    format: "esm",
    ...resolving,
  });
  return outfile;
}

async function servePeer(bench: Bench, name: string, settings: Record<string, string> = {}): Promise<Server> {
  const { upstream } = bench;
  return serve(bench, await buildPeer(bench, name), {
    UPSTREAM: upstream.url,
    ACCESS_TOKEN: upstream.accessToken("org0"),
    ...settings,
  });
}

export function serveOurs(bench: Bench, settings: Record<string, string> = {}, bundle = bench.bundle): Promise<Server> {
  const required = {
    QENTRAH_WORKSPACE_API_URL: bench.upstream.url,
    QENTRAH_CLIENT_ID: "bench",
    SESSION_SECRET: SECRET,
  };
  return serve(bench, bundle, { ...required, AGENT_ACCESS: "true", ...settings });
}

/** Our Worker, whose objects and D1 are 60 ms away. */
export async function serveDistant(bench: Bench): Promise<Server> {
  return serveOurs(bench, { QENTRAH_CONNECT: "oauth api_key" }, await buildPeer(bench, "distant-edge"));
}

/** The Worker of `init --teams`, at the same distance. */
export async function serveDistantProject(bench: Bench): Promise<Server> {
  const server = await serveOurs(bench, { BETTER_AUTH_SECRET: SECRET }, await buildPeer(bench, "distant-project"));
  await migrateProject(bench.running.at(-1) as Deployment);
  return server;
}

/** Our routes in a partner's app, which admits members when a request names one. */
export async function serveTeams(bench: Bench): Promise<Server> {
  return serveOurs(bench, {}, await buildPeer(bench, "teams-edge"));
}

export function emptyWorker(bench: Bench): Promise<Server> {
  return servePeer(bench, "empty");
}

/** The forwarders are sent a cookie as long as ours, and ignore it. */
const IGNORED_COOKIE = [{ Cookie: `session=${"c".repeat(230)}` }];

export async function forwarder(bench: Bench): Promise<Contender> {
  return { name: "Forwarder (the limit)", server: await servePeer(bench, "forwarder"), headers: IGNORED_COOKIE };
}

export async function carefulForwarder(bench: Bench): Promise<Contender> {
  const server = await servePeer(bench, "careful-forwarder");
  return { name: "Forwarder with our deadline and headers", server, headers: IGNORED_COOKIE };
}

export async function oidcAuth(bench: Bench): Promise<Contender> {
  const client = { OIDC_ISSUER: bench.upstream.url, OIDC_CLIENT_ID: "bench", OIDC_CLIENT_SECRET: "bench" };
  const server = await servePeer(bench, "oidc-auth", { ...client, OIDC_AUTH_SECRET: SECRET });
  const later = Math.floor(Date.now() / 1000) + 3600;
  const session = await sign({ sub: "user", email: "", rtk: "r".repeat(32), rtkexp: later, ssnexp: later }, SECRET);
  return { name: "@hono/oidc-auth", server, headers: [{ Cookie: `oidc-auth=${session}` }] };
}

export async function databaseRead(bench: Bench, peer = "database-read"): Promise<Contender> {
  const server = await servePeer(bench, peer);
  const Cookie = await (await fetch(`${server.url}/sign-in`, { method: "POST" })).text();
  return { name: "D1 read and decrypt", server, headers: [{ Cookie }] };
}
