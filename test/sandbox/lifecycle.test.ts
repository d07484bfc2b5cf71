import { execFile } from "node:child_process";
import { hash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { afterAll, expect, it, onTestFinished, vi } from "vitest";
import { ALL_SCOPES, PUBLIC_APP } from "../../sandbox/apps.ts";
import { sandboxControl } from "../../sandbox/control-client.ts";
import { type SandboxOptions, startSandbox } from "../../sandbox/index.ts";
import { ORGANIZATIONS, USERS } from "../../sandbox/standard-tenant.ts";
import { CALLBACK, caller, newPartners, partner } from "./partner.ts";

const folder = mkdtempSync(join(tmpdir(), "qentrah-sandbox-"));
afterAll(() => rmSync(folder, { recursive: true }));

async function start(options: Partial<SandboxOptions> = {}) {
  const sandbox = await startSandbox({ redirectUris: [CALLBACK], ...options });
  onTestFinished(sandbox.close);
  return { ...sandbox, port: Number(new URL(sandbox.url).port), control: sandboxControl(sandbox.url) };
}

it("leaves a consent as it was when the app cannot age it too", async () => {
  const { url, control } = await start({ ageInApp: () => Promise.reject(new Error("Made up.")) });
  const [app] = await newPartners(url);
  const { access_token } = await app.connect();
  await expect(control.ageConsent(app.organization, "ended")).rejects.toThrow("could not follow. Made up.");
  expect((await app.api(access_token, "/me")).status).toBe(200);
});

it("keeps keys, tokens, consents, connections and records across a restart", async () => {
  const stateFile = join(folder, "new", "state.json");
  const before = await start({ stateFile });
  const [app, paused] = await newPartners(before.url);
  const first = await app.connect({ scope: ALL_SCOPES.join(" ") });
  const tokens = (await app.refresh(first.refresh_token)).body;
  await paused.connect();
  await before.control.setConnection(paused.organization, "paused");
  await app.api(tokens.access_token, "/clients", "POST", { name: "Kept" });
  const clients = (await app.api(tokens.access_token, "/clients")).body;
  for (const token of (await before.control.tokens(app.organization)).issued) {
    expect(readFileSync(stateFile, "utf8")).not.toContain(token);
  }
  await before.close();

  const { control } = await start({ stateFile, port: before.port });
  // fetch may first try a connection that the old server closed.
  await vi.waitFor(() => control.tokens(app.organization));
  expect((await app.api(tokens.access_token, "/clients")).body).toEqual(clients);
  const skipped = await paused.connect({ prompt: undefined });
  expect((await paused.api(skipped.access_token, "/me")).body.error).toBe("paused");
  expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
  await app.refresh(first.refresh_token);
  expect(await control.tokens(app.organization)).toMatchObject({ replays: 1, liveRefreshTokens: 0 });
});

it("opens a state file that keys inbound ids by connection, and keeps each edition's records apart in it", async () => {
  const stateFile = join(folder, "older.json");
  const { id: organization } = ORGANIZATIONS.main;
  const id = "c1".repeat(16);
  const record = { id, name: "Before", organizationId: organization };
  const older = { ...ORGANIZATIONS.main, createdBy: USERS.owner.id, createdAt: 0, tokenGeneration: 0 };
  const tables = {
    organizations: [{ ...older, accessTokenSeconds: null }],
    connections: [{ id: "connection_1", organization, clientId: PUBLIC_APP.clientId, state: "active", expiresAt: 0 }],
    writtenRecords: [{ id, organization, resource: "clients", position: 1, record, deleted: false }],
    inboundEvents: [{ id: "connection_1/e1" }],
    externalIds: [{ id: "connection_1/a/b", recordId: id }],
  };
  writeFileSync(stateFile, JSON.stringify({ version: 1, tables }));

  const projects = await start({ stateFile, edition: "projects" });
  const key = await projects.control.createKey(organization);
  expect(await caller(projects.url, organization, key).data("/clients")).not.toContainEqual(record);
  await projects.close();

  const estate = await start({ stateFile });
  const tokens = await partner(estate.url, USERS.owner.id, organization).connect({ scope: ALL_SCOPES.join(" ") });
  const { call, data } = caller(estate.url, organization, tokens.access_token);
  const event = { eventType: "client.upsert", occurredAt: 1, data: { externalId: "a/b", name: "After" } };
  expect((await call("/webhooks/inbound", "POST", { ...event, eventId: "e1" })).body.result.duplicate).toBe(true);
  await call("/webhooks/inbound", "POST", { ...event, eventId: "e2" });
  expect((await data(`/clients/${id}`)).name).toBe("After");
  // The id that release 0.3.0 gave this made-up client, under which the file would hold a change to it.
  expect((await data("/clients"))[0].id).toBe(hash("sha256", `${organization}/clients/0`).slice(0, 32));
  await estate.close();

  const again = await start({ stateFile, edition: "projects" });
  expect(await caller(again.url, organization, key).data("/clients")).toHaveLength(36);
  expect(readFileSync(stateFile, "utf8")).not.toContain(key);
});

it("answers 500 while the backend is down, and spends no token", async () => {
  const { url, control } = await start();
  const [app] = await newPartners(url);
  const tokens = await app.connect();
  const statuses = async () => [
    (await fetch(`${url}/api/auth/ok`)).status,
    (await app.api(tokens.access_token, "/me")).status,
    (await app.refresh(tokens.refresh_token)).status,
  ];
  await control.setBackend("down");
  expect(await statuses()).toEqual([500, 500, 500]);
  await control.setBackend("up");
  expect(await statuses()).toEqual([200, 200, 200]);
});

it("refuses a deleted user's refresh, and can answer 500 after a rotation", async () => {
  const { url, control } = await start();
  const [app, other] = await newPartners(url);
  const [mine, theirs] = [await app.connect(), await other.connect()];
  await control.addFault({ organization: app.organization, endpoint: "refresh", replace: { status: 500 } });
  expect((await app.refresh(mine.refresh_token)).status).toBe(500);
  expect((await control.tokens(app.organization)).issued).toHaveLength(5);
  await control.deleteUser(app.user);
  expect(await other.refresh(theirs.refresh_token)).toMatchObject({
    status: 400,
    body: { error: "invalid_request", error_description: "user not found" },
  });
});

it("names an edition that it does not know", async () => {
  await expect(start({ edition: "other" as never })).rejects.toThrow("There is no edition other.");
});

it("names a state file that it cannot read, and leaves it alone", async () => {
  const stateFile = join(folder, "broken.json");
  writeFileSync(stateFile, "{");
  await expect(start({ stateFile })).rejects.toThrow(`${stateFile} is not a state file`);
  expect(readFileSync(stateFile, "utf8")).toBe("{");
});

it("rejects a busy port", async () => {
  await expect(start({ port: (await start()).port })).rejects.toMatchObject({ code: "EADDRINUSE" });
});

it("ends a held request when it closes", async () => {
  const { url, control, close } = await start();
  const [app] = await newPartners(url);
  await control.addFault({ organization: app.organization, endpoint: "api", hold: "before" });
  const ended = expect(app.api("any", "/me")).rejects.toThrow("fetch failed");
  await expect.poll(() => control.requests(app.organization), { timeout: 10_000 }).toHaveLength(1);
  await close();
  await ended;
});

it("ends a code after 600 s, a connection after 14 days and a refresh token after 30", async () => {
  const [app] = await newPartners((await start()).url);
  const tokens = await app.connect();
  const { code } = await app.callback();
  const began = Date.now();
  onTestFinished(() => void vi.useRealTimers());
  const day = 24 * 3600 * 1000;

  vi.setSystemTime(began + 601_000);
  expect((await app.exchange(code)).status).toBe(401);
  vi.setSystemTime(began + 13.9 * day);
  const early = (await app.refresh(tokens.refresh_token)).body;
  expect((await app.api(early.access_token, "/me")).status).toBe(200);
  vi.setSystemTime(began + 14.1 * day);
  const late = (await app.refresh(early.refresh_token)).body;
  expect((await app.api(late.access_token, "/me")).body.error).toBe("connection_expired");
  vi.setSystemTime(began + 44.2 * day);
  expect((await app.refresh(late.refresh_token)).body.error).toBe("invalid_grant");
});

it("runs as one bundled file, prints nothing and lets the process end", { timeout: 60_000 }, async () => {
  const outfile = join(folder, "sandbox.mjs");
  const contents = `
    import { startSandbox } from "./index.ts";
    const sandbox = await startSandbox({ redirectUris: [] });
    const { keys } = await (await fetch(sandbox.url + "/api/auth/jwks")).json();
    console.log(keys[0].alg, (await fetch(sandbox.url + "/sandbox.css")).status.toString());
    await sandbox.close();`;
  const resolveDir = join(import.meta.dirname, "../../sandbox");
  await build({ stdin: { contents, resolveDir }, bundle: true, platform: "node", format: "esm", outfile });
  expect(await promisify(execFile)(process.execPath, [outfile], { cwd: folder })).toEqual({
    stdout: "RS256 200\n",
    stderr: "",
  });
});
