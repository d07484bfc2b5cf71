import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, it } from "vitest";
import { ALL_SCOPES } from "../../sandbox/apps.ts";
import { sandboxControl } from "../../sandbox/control-client.ts";
import { ORGANIZATIONS, USERS } from "../../sandbox/standard-tenant.ts";
import { workingKey } from "../../src/cli/demo/key.ts";
import { editions } from "../../src/editions/index.ts";
import { Browser } from "../support/browser.ts";
import { freePort } from "../support/deployment.ts";
import { command, folder, launch, MAIN, serve, whenReady } from "./command.ts";

function startDemo(cwd, port, { args = [], ...options } = {}) {
  return whenReady(launch([process.execPath, MAIN, "demo", "--port", String(port), ...args], { cwd, ...options }));
}

async function pasteKey({ url, organization, apiKey }) {
  const browser = new Browser(url);
  const body = new URLSearchParams({ organization, key: apiKey });
  const answer = await browser.fetch("/api/auth/qentrah/key", { method: "POST", headers: { Origin: url }, body });
  expect(answer.status).toBe(303);
  return browser;
}

async function authorize({ url, sandboxUrl }) {
  const browser = new Browser(url);
  const choice = { user: USERS.owner.id, organization: ORGANIZATIONS.main.id };
  expect(await browser.finish(await sandboxControl(sandboxUrl).consent(await browser.start(), choice))).toBe(`${url}/`);
  return browser;
}

function processes() {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,stat=,args="], { encoding: "utf8" }).trim().split("\n");
  return rows.map((row) => row.trim().split(/\s+/)).filter(([, , state]) => !state.startsWith("Z"));
}

function descendantsOf(parent, all = processes()) {
  return all.filter(([, ppid]) => ppid === String(parent)).flatMap((row) => [row, ...descendantsOf(row[0], all)]);
}

async function expectAllToEnd(demo, stop) {
  const started = descendantsOf(demo.child.pid);
  expect(started.join()).toContain("workerd");
  stop();
  await demo.ended;
  await expect.poll(() => processes().filter(([pid]) => started.some(([ours]) => ours === pid))).toEqual([]);
}

describe("demo", { timeout: 240_000 }, () => {
  it("serves the whole flow, keeps it over a restart, and leaves the folder's own settings alone", async () => {
    const own = { ".dev.vars": "SESSION_HOURS=never\n", ".env": "SESSION_HOURS=never\n" };
    const [cwd, port] = [folder(own), await freePort()];
    const first = await startDemo(cwd, port, { detached: true, env: { ADMIN_TOKEN: "made-up-admin" } });
    expect([first.url, first.mcpUrl]).toEqual([`http://localhost:${port}`, `http://localhost:${port}/mcp`]);

    const browser = new Browser(first.url);
    const callback = await sandboxControl(first.sandboxUrl).consent(await browser.start(), {
      user: USERS.owner.id,
      organization: ORGANIZATIONS.main.id,
    });
    expect(await browser.finish(callback)).toBe(`${first.url}/`);
    expect((await browser.session()).scopes).toEqual(expect.arrayContaining(ALL_SCOPES));
    expect(await browser.outcome("/api/qentrah/clients", { method: "POST", json: { name: "Made Up" } })).toBe("ok");
    expect((await browser.fetch(first.mcpUrl, { method: "POST", json: {} })).status).toBe(401);
    expect(await browser.outcome("/admin/connections", { headers: { Authorization: "Bearer made-up-admin" } })).toBe(
      "ok",
    );
    await browser.finish(callback);

    // Ctrl-C goes to the whole process group.
    await expectAllToEnd(first, () => process.kill(-first.child.pid, "SIGINT"));
    const { code, output } = await first.ended;
    expect(code).toBe(0);
    const { sessionSecret } = JSON.parse(readFileSync(join(cwd, `.wrangler/demo/${port}/demo.json`), "utf8"));
    expect(output).not.toContain(sessionSecret);
    expect(output).not.toContain("made-up-admin");
    expect(output).not.toContain(new URL(callback).searchParams.get("code"));
    expect(readdirSync(cwd).sort()).toEqual([".dev.vars", ".env", ".wrangler"]);

    const second = await startDemo(cwd, port);
    expect((await browser.call("/api/qentrah/clients?search=Made+Up")).body.data[0].name).toBe("Made Up");
    expect([first.adminToken, second.apiKey]).toEqual([undefined, first.apiKey]);
    await expectAllToEnd(second, () => second.child.kill("SIGTERM"));
    expect((await second.ended).code).toBe(0);
  });

  it("serves each edition in each of its ways, on one port with state of its own", async () => {
    const [cwd, port] = [folder(), await freePort()];
    for (const [name, { methods, resources }] of Object.entries(editions)) {
      const demo = await startDemo(cwd, port, { args: ["--edition", name.toUpperCase()], env: { ADMIN_TOKEN: "" } });
      expect(demo.adminUrl).toBe(`${demo.url}/_qentrah-edge/admin`);
      const headers = { Authorization: `Bearer ${demo.adminToken}` };
      expect((await new Browser(demo.url).call("/admin/connections", { headers })).body.data).toEqual([]);
      expect(demo.apiKey !== undefined).toBe(methods.includes("api_key"));

      for (const method of methods) {
        const browser = await { oauth: authorize, api_key: pasteKey }[method](demo);
        const session = await browser.session();
        expect(session.method).toBe(method);
        for (const [path, { one, parent }] of Object.entries(resources)) {
          expect(session.scopes).toContain(`${one}:read`);
          if (!parent) expect((await browser.call(`/api/qentrah/${path}`)).body.data, path).not.toHaveLength(0);
        }
      }
      demo.child.kill("SIGTERM");
      await demo.ended;
    }
  });

  it("makes a new key when the saved one no longer works", async () => {
    const sandboxUrl = inject("sandboxUrl");
    const key = await workingKey(sandboxUrl, undefined);
    expect(await workingKey(sandboxUrl, key)).toBe(key);
    await sandboxControl(sandboxUrl).setKey(key, "revoked");
    expect(await workingKey(sandboxUrl, key)).not.toBe(key);
  });

  it("runs twice in one folder, and leaves nothing running when it or npm's shell is killed", async () => {
    const cwd = folder();
    const line = `"${process.execPath}" "${MAIN}" demo --port ${await freePort()}; true`;
    const [direct, underNpm] = await Promise.all([
      startDemo(cwd, await freePort()),
      whenReady(launch(["sh", "-c", line], { cwd, env: { npm_lifecycle_event: "start" } })),
    ]);
    await expectAllToEnd(direct, () => direct.child.kill("SIGKILL"));
    expect((await fetch(`${underNpm.url}/health/ready`)).status).toBe(200);
    await expectAllToEnd(underNpm, () => underNpm.child.kill("SIGTERM"));
  });

  it("names a busy port and writes nothing", async () => {
    const [cwd, { port }] = [folder(), new URL(await serve(() => {}))];
    const { code, output } = await command(["demo", "--port", port], cwd);
    expect(output).toContain(`Port ${port} is already in use`);
    expect([code, readdirSync(cwd)]).toEqual([1, []]);
  });

  it("says what to do when the sandbox's saved port is taken", async () => {
    const [port, sandboxPort] = [await freePort(), Number(new URL(await serve(() => {})).port)];
    const state = JSON.stringify({ version: 1, sessionSecret: "made-up-".repeat(4), sandboxPort });
    const cwd = folder({ [`.wrangler/demo/${port}/demo.json`]: state });
    const { code, output } = await command(["demo", "--port", String(port)], cwd);
    expect(output).toMatch(new RegExp(`Port ${sandboxPort} is in use.*start afresh`));
    expect(code).toBe(1);
  });

  it("does not quote a damaged state file", async () => {
    const port = await freePort();
    const cwd = folder({ [`.wrangler/demo/${port}/demo.json`]: '{"sessionSecret": made-up-secret' });
    const { code, output } = await command(["demo", "--port", String(port)], cwd);
    expect(output).toContain("start afresh");
    expect(output).not.toContain("made-up-secret");
    expect(code).toBe(1);
  });
});
