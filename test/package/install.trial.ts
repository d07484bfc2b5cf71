import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, it } from "vitest";
import { devDependencies, version } from "../../package.json";
import { sandboxControl } from "../../sandbox/control-client.ts";
import { ORGANIZATIONS, USERS } from "../../sandbox/standard-tenant.ts";
import { folder, launch, ROOT, whenReady } from "../cli/command.ts";
import { freePort } from "../support/deployment.ts";
import { CONSUMER } from "./consumer.ts";

/** The machine's own Node, as a partner has it, and not the one that npm scripts get here. */
const PATH = process.env.PATH.split(delimiter)
  .filter((directory) => !directory.includes("node_modules"))
  .join(delimiter);

/** Only installs may reach the registry. */
async function online(cwd, program, ...args) {
  const own = Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|NODE_ENV$|NODE$)/.test(name));
  const env = { ...Object.fromEntries(own), PATH, npm_config_local_prefix: undefined };
  return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;
}

function start(cwd, ...words) {
  const quiet = { WRANGLER_HIDE_BANNER: "true", WRANGLER_SEND_METRICS: "false", npm_config_update_notifier: "false" };
  return launch(words, { cwd, env: { PATH, ...quiet } });
}

async function succeed(cwd, ...words) {
  const { code, output } = await start(cwd, ...words).ended;
  expect(code, `${words.join(" ")}\n${output}`).toBe(0);
  return output;
}

/** The inputs of a bundle that are evaluated when it loads. */
function eagerInputs(inputs, path, found = new Set()) {
  if (found.has(path) || !inputs[path]) return found;
  found.add(path);
  for (const next of inputs[path].imports) if (next.kind !== "dynamic-import") eagerInputs(inputs, next.path, found);
  return found;
}

async function tryDemo(cwd, ...words) {
  const demo = await whenReady(start(cwd, ...words, "--port", String(await freePort())));
  expect(await (await fetch(demo.url)).text()).toContain("Authorize with Qentrah");
  const started = await fetch(`${demo.url}/api/auth/qentrah/start`, { redirect: "manual" });
  const cookiesOf = ({ headers }) => ({
    Cookie: headers
      .getSetCookie()
      .map((line) => line.split(";")[0])
      .join("; "),
  });
  const choice = { user: USERS.owner.id, organization: ORGANIZATIONS.main.id };
  const callback = await sandboxControl(demo.sandboxUrl).consent(started.headers.get("Location"), choice);
  const finished = await fetch(callback, { redirect: "manual", headers: cookiesOf(started) });
  const me = await fetch(`${demo.url}/api/qentrah/me`, { headers: cookiesOf(finished) });
  expect(await me.json()).toMatchObject({ organizationId: choice.organization });
  return demo;
}

async function stop(demo) {
  demo.child.kill("SIGTERM");
  await demo.ended;
  await expect(fetch(demo.url)).rejects.toThrow();
}

/** A repository of the work tree as it is now, with nothing installed or built. */
const source = mkdtempSync(join(tmpdir(), "qentrah-edge-source-"));

beforeAll(async () => {
  const files = (await online(ROOT, "git", "ls-files", "-z", "-co", "--exclude-standard")).split("\0");
  for (const file of files) if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(source, file));
  await online(source, "git", "init");
  await online(source, "git", "add", ".");
  const identity = ["-c", "user.name=Trial", "-c", "user.email=trial@example.invalid", "-c", "commit.gpgsign=false"];
  await online(source, "git", ...identity, "commit", "--no-verify", "-m", "Trial");
});
afterAll(() => rmSync(source, { recursive: true, force: true }));

async function pack() {
  const destination = folder();
  await online(source, "npm", "pack", "--pack-destination", destination);
  return join(destination, `qentrah-edge-${version}.tgz`);
}

it.each([
  ["npm pack", pack],
  ["a git URL", () => `git+${pathToFileURL(source)}`],
])("the package works when installed from %s", async (_, specifier) => {
  const partner = folder(CONSUMER);
  const tools = ["typescript", "@cloudflare/workers-types"].map((name) => `${name}@${devDependencies[name]}`);
  await online(partner, "npm", "install", await specifier(), ...tools);
  const bin = join(partner, "node_modules/.bin/qentrah-edge");

  expect(readdirSync(join(partner, "node_modules"))).not.toContain("better-auth");
  const notices = readFileSync(join(partner, "node_modules/qentrah-edge/dist/THIRD-PARTY-NOTICES.txt"), "utf8");
  expect(notices).toMatch(/^better-auth .*\n\nThe MIT License/m);
  expect(await succeed(partner, "node", "--no-warnings", "exports.js")).toBe("qentrah-edge function\n");
  for (const side of ["worker", "spa"])
    await succeed(partner, "npx", "--no-install", "tsc", "-p", `tsconfig.${side}.json`);
  expect(await succeed(partner, bin, "--help")).toContain("qentrah-edge doctor [url]");

  const project = join(folder(), "portal");
  await succeed(partner, bin, "init", project);
  const unset = await start(project, bin, "doctor").ended;
  expect(unset).toEqual({ code: 1, output: expect.stringContaining("QENTRAH_CLIENT_ID is not set") });
  // The project must stand without the copy that wrote it.
  rmSync(join(partner, "node_modules"), { recursive: true });
  await online(project, "npm", "install");
  await succeed(project, "npm", "run", "typecheck");
  expect(await succeed(project, "npm", "run", "deploy", "--", "--dry-run")).toContain("The Worker builds");

  await succeed(
    project,
    "npx",
    "--no-install",
    "wrangler",
    "deploy",
    "--dry-run",
    "--outdir=out",
    "--metafile=meta.json",
  );
  const { inputs } = JSON.parse(readFileSync(join(project, "meta.json"), "utf8"));
  const isMcp = (path) => path.includes("@modelcontextprotocol/");
  expect(Object.keys(inputs).some(isMcp)).toBe(true);
  expect([...eagerInputs(inputs, "src/index.ts")].filter(isMcp)).toEqual([]);
  expect([...eagerInputs(inputs, "src/index.ts")].join()).toContain("node_modules/hono/");

  const demo = await tryDemo(project, "npm", "run", "demo", "--");
  expect(await succeed(project, "npm", "run", "doctor", "--", demo.url)).toContain("Found no problems");
  await stop(demo);
});

it("a fresh clone installs what it needs, even for production, and starts", async () => {
  const clone = folder();
  await online(clone, "git", "clone", source, ".");
  await online(clone, "env", "NODE_ENV=production", "npm", "run", "prestart");
  await stop(await tryDemo(clone, "npm", "start", "--"));
  expect(await online(clone, "git", "status", "--porcelain")).toBe("");
  expect(existsSync(join(clone, ".dev.vars"))).toBe(false);
});
