import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, it } from "vitest";
import { devDependencies, version } from "../../package.json";
import { projectFiles } from "../../src/cli/init/files.ts";
import { connect } from "../../src/testing/index.ts";
import { folder, ROOT } from "../cli/command.ts";
import { describeInBrowser } from "../support/chromium.ts";
import { CONSUMER } from "./consumer.ts";
import { online, start, startDemo, stop, succeed } from "./machine.ts";
import { tryBuiltPage, tryTeams } from "./page.ts";
import { tryDemo, tryDeploy } from "./spa.ts";
import { tryTeamsDemo, tryTeamsDeploy } from "./teams.ts";

/** Before it, Hono throws on any cookie with a stray %, even one that is not ours. */
const OLDEST_HONO = "4.8.3";
const PNPM = "12.30.1";

/** The inputs of a bundle that are evaluated when it loads. */
function eagerInputs(inputs, path, found = new Set()) {
  if (found.has(path) || !inputs[path]) return found;
  found.add(path);
  for (const next of inputs[path].imports) if (next.kind !== "dynamic-import") eagerInputs(inputs, next.path, found);
  return found;
}

async function signIn(demo) {
  expect(await (await fetch(demo.url)).text()).toContain("Authorize with Qentrah");
  const connected = await connect(demo.url);
  const { organizationId } = connected;
  expect(await (await connected.fetch("/api/qentrah/me")).json()).toMatchObject({ organizationId });
  return connected;
}

const trial = realpathSync(mkdtempSync(join(tmpdir(), "qentrah-edge-trial-")));
/** A repository of the work tree as it is now, a clone of that, and an app that installs the package from it. */
const [source, clone, partner] = ["source", "clone", "partner"].map((name) => join(trial, name));
const bin = join(partner, "node_modules/.bin/qentrah-edge");

beforeAll(async () => {
  const files = (await online(ROOT, "git", "ls-files", "-z", "-co", "--exclude-standard")).split("\0");
  for (const file of files) if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(source, file));
  await online(source, "git", "init");
  await online(source, "git", "add", ".");
  const identity = ["-c", "user.name=Trial", "-c", "user.email=trial@example.invalid", "-c", "commit.gpgsign=false"];
  await online(source, "git", ...identity, "commit", "--no-verify", "-m", "Trial");

  await online(trial, "git", "clone", source, clone);
  mkdirSync(partner);
  for (const [name, text] of Object.entries(CONSUMER)) writeFileSync(join(partner, name), text);
  const tools = ["typescript", "@cloudflare/workers-types", "node"].map((name) => `${name}@${devDependencies[name]}`);
  await Promise.all([
    online(clone, "env", "NODE_ENV=production", "npm", "run", "prestart"),
    online(partner, "npm", "install", `git+${pathToFileURL(source)}`, `hono@${OLDEST_HONO}`, `pnpm@${PNPM}`, ...tools),
  ]);
});
afterAll(() => rmSync(trial, { recursive: true, force: true }));

it("a fresh clone installs what it needs, even for production, and starts", async () => {
  const demo = await startDemo(clone, ["npm", "start", "--"]);
  await signIn(demo);
  await stop(demo);
  expect(await online(clone, "git", "status", "--porcelain")).toBe("");
  expect(existsSync(join(clone, ".dev.vars"))).toBe(false);
});

describeInBrowser("a project from init --spa", () => {
  it("shows records on its own page, passes its checks, and deploys only what is public", async () => {
    const project = join(folder(), "my-app");
    await succeed(clone, ["npm", "run", "cli", "--", "init", project, "--spa"]);
    await online(project, "npm", "install");
    const scripts = [["test"], ["run", "typecheck"], ["run", "deploy", "--", "--dry-run"]];
    const [tested, , built] = await Promise.all(scripts.map((words) => succeed(project, ["npm", ...words])));
    expect(tested).toMatch(/Tests +2 passed/);
    expect(tested).not.toContain("prevents");
    expect(built).toContain("The Worker builds");
    await tryDemo(project);
    await tryDeploy(project);
    await tryBuiltPage(project);
    await tryTeams(project);
  });
});

describeInBrowser("a project from init --teams", () => {
  it("takes a team from sign-up to deletion, passes its checks, and needs its second secret", async () => {
    const project = join(folder(), "my-app");
    await succeed(clone, ["npm", "run", "cli", "--", "init", project, "--teams"]);
    await online(project, "npm", "install");
    await Promise.all([["test"], ["run", "typecheck"]].map((words) => succeed(project, ["npm", ...words])));
    await Promise.all([tryTeamsDemo(project), tryTeamsDeploy(project)]);
  });
});

it("the package works when installed from a git URL, with the app's own and oldest Hono", async () => {
  expect(readdirSync(join(partner, "node_modules"))).not.toContain("better-auth");
  expect(existsSync(join(partner, "node_modules/qentrah-edge/node_modules/hono"))).toBe(false);
  const notices = readFileSync(join(partner, "node_modules/qentrah-edge/dist/THIRD-PARTY-NOTICES.txt"), "utf8");
  expect(notices).toMatch(/^better-auth .*\n\nThe MIT License/m);
  expect(await succeed(partner, ["node", "--no-warnings", "exports.js"])).toBe("qentrah-edge function 1\n");
  for (const side of ["worker", "spa"]) {
    await succeed(partner, ["npx", "--no-install", "tsc", "-p", `tsconfig.${side}.json`]);
  }
  expect(await succeed(partner, [bin, "--help"])).toContain("qentrah-edge doctor [url]");

  writeFileSync(
    join(partner, "wrangler.toml"),
    projectFiles("partner")["wrangler.toml"].replace("src/index", "worker"),
  );
  const demo = await startDemo(partner, ["npx", "--no-install", "qentrah-edge", "demo"]);
  const { fetch, organizationId } = await signIn(demo);
  expect(await (await fetch("/mine")).json()).toEqual({ organizationId });
  await stop(demo);
});

it("a plain project works with pnpm, from npm pack's tarball, and without listing Hono", async () => {
  const project = join(folder(), "portal");
  await succeed(partner, [bin, "init", project]);
  const unset = await start(project, [bin, "doctor"]).ended;
  expect(unset).toEqual({ code: 1, output: expect.stringContaining("QENTRAH_CLIENT_ID is not set") });

  rmSync(join(project, `vendor/qentrah-edge-${version}.tgz`));
  await online(clone, "npm", "pack", "--pack-destination", join(project, "vendor"));
  const manifest = JSON.parse(readFileSync(join(project, "package.json"), "utf8"));
  delete manifest.dependencies.hono;
  writeFileSync(join(project, "package.json"), JSON.stringify(manifest));
  const pnpm = join(partner, "node_modules/.bin/pnpm");
  await online(project, pnpm, "install");

  await succeed(project, [pnpm, "run", "typecheck"]);
  expect(await succeed(project, [pnpm, "run", "deploy", "--", "--dry-run"])).toContain("The Worker builds");
  await succeed(project, [pnpm, "exec", "wrangler", "deploy", "--dry-run", "--outdir=out", "--metafile=meta.json"]);
  const { inputs } = JSON.parse(readFileSync(join(project, "meta.json"), "utf8"));
  const isMcp = (path) => path.includes("@modelcontextprotocol/");
  expect(Object.keys(inputs).some(isMcp)).toBe(true);
  expect([...eagerInputs(inputs, "src/index.ts")].filter(isMcp)).toEqual([]);
  expect([...eagerInputs(inputs, "src/index.ts")].join()).toContain("node_modules/hono/");

  const demo = await startDemo(project, [pnpm, "run", "demo", "--"]);
  await signIn(demo);
  expect(await succeed(project, [pnpm, "run", "doctor", demo.url])).toContain("Found no problems");
  await stop(demo);
});
