import { applyD1Migrations, createExecutionContext, type D1Migration } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { workspaceFor } from "qentrah-edge";
import { type ConnectOptions, connect } from "qentrah-edge/testing";
import { beforeAll, expect, test, vi } from "vitest";
import type { Env as WorkerEnv } from "./env.ts";
import worker from "./index.ts";

declare global {
  namespace Cloudflare {
    interface Env extends WorkerEnv {
      MIGRATIONS: D1Migration[];
    }
  }
}

beforeAll(() => applyD1Migrations(env.DB, env.MIGRATIONS));

const CLIENTS = "/api/qentrah/clients";
const PASSWORD = "a made-up password";
const DAY_MS = 86_400_000;

function appWith(changed: Partial<WorkerEnv>) {
  const settings = { ...env, BETTER_AUTH_SECRET: "made-up-for-the-tests-".repeat(2), ...changed };
  return { fetch: async (request: Request) => worker.fetch(request, settings, createExecutionContext()) };
}

const app = appWith({});

/** A tab, which sends these headers. A call with a body is a POST. */
function tabWith(headers: Record<string, string>, to = app) {
  const send = (path: string, body?: object) =>
    to.fetch(
      new Request(env.PARTNER_APP_URL + path, {
        method: body ? "POST" : "GET",
        headers: { ...headers, Origin: env.PARTNER_APP_URL, "Content-Type": "application/json" },
        body: JSON.stringify(body),
        redirect: "manual",
      }),
    );
  const json = async <Answer>(path: string, body?: object) => (await send(path, body)).json<Answer>();
  return { headers, send, json };
}

let people = 0;

async function signUp() {
  people += 1;
  const email = `person${people}@example.com`;
  const address = { "CF-Connecting-IP": `192.0.2.${people}` };
  const response = await tabWith(address).send("/api/auth/sign-up/email", {
    name: "Made up",
    email,
    password: PASSWORD,
  });
  const headers = { ...address, Cookie: String(response.headers.getSetCookie()[0]?.split(";")[0]) };
  return { email, ...tabWith(headers), in: (teamId: string) => tabWith({ ...headers, "X-Team": teamId }) };
}

type Person = Awaited<ReturnType<typeof signUp>>;

async function connectedTeam(owner: Person, options: ConnectOptions = {}) {
  const team = { name: "Made-up brokerage", slug: crypto.randomUUID() };
  const { id: teamId } = await owner.json<{ id: string }>("/api/auth/organization/create", team);
  return { teamId, ...(await connect(app, { clients: 2, ...options, headers: owner.in(teamId).headers })) };
}

async function newColleague(owner: Person, organizationId: string) {
  const colleague = await signUp();
  const invitation = { organizationId, email: colleague.email, role: "member" };
  const { id } = await owner.json<{ id: string }>("/api/auth/organization/invite-member", invitation);
  await colleague.send("/api/auth/organization/accept-invitation", { invitationId: id });
  return colleague;
}

test("a colleague reads what the owner connected, and is out as soon as they are removed", async () => {
  const owner = await signUp();
  const { teamId } = await connectedTeam(owner);
  const colleague = await newColleague(owner, teamId);
  const tab = colleague.in(teamId);
  expect(await tab.json(CLIENTS)).toHaveProperty("data.length", 2);
  expect(await tab.json(CLIENTS, { name: "Made-up buyer" })).toMatchObject({ error: "scope_denied" });
  expect((await tab.send("/api/auth/qentrah/disconnect", {})).status).toBe(403);

  await owner.send("/api/auth/organization/remove-member", {
    organizationId: teamId,
    memberIdOrEmail: colleague.email,
  });
  expect(await tab.json(CLIENTS)).toMatchObject({ error: "connection_not_found" });
  expect((await tab.send("/api/notes")).status).toBe(401);
});

test("a member's read makes one query", async () => {
  const owner = await signUp();
  const { teamId } = await connectedTeam(owner);
  const prepare = vi.fn((sql: string) => env.DB.prepare(sql));
  const tab = tabWith(owner.in(teamId).headers, appWith({ DB: { prepare } as unknown as D1Database }));
  expect(await tab.json(CLIENTS)).toHaveProperty("data.length", 2);
  expect(prepare).toHaveBeenCalledOnce();
});

test("each tab stays with its own team, and a call that names none reaches none", async () => {
  const owner = await signUp();
  const first = await connectedTeam(owner, { clients: 1 });
  const second = await connectedTeam(owner, { clients: 2 });
  await owner.in(first.teamId).send("/api/notes", { text: "For the first team" });
  expect(await owner.in(first.teamId).json(CLIENTS)).toHaveProperty("data.length", 1);
  expect(await owner.in(second.teamId).json("/api/notes")).toEqual([]);

  expect((await owner.send("/api/auth/qentrah/disconnect", {})).status).toBe(403);
  expect(await owner.in(second.teamId).json(CLIENTS)).toHaveProperty("data.length", 2);
  expect(await (await signUp()).in(first.teamId).json(CLIENTS)).toMatchObject({ error: "connection_not_found" });
});

test("notes work while the connection has lapsed", async () => {
  const owner = await signUp();
  const { teamId, organizationId, sandbox } = await connectedTeam(owner);
  await sandbox.setConnection(organizationId, "expired");
  const tab = owner.in(teamId);
  expect(await tab.json(CLIENTS)).toMatchObject({ action: "reconnect" });
  expect((await tab.send("/api/notes", { text: " " })).status).toBe(400);
  await tab.send("/api/notes", { text: "Reconnect today" });
  expect(await tab.json("/api/notes")).toMatchObject([{ text: "Reconnect today", author: "Made up" }]);
});

test("deleting a team deletes its notes, and frees its organization for another team", async () => {
  const owner = await signUp();
  const { teamId, organizationId, userId } = await connectedTeam(owner);
  await owner.in(teamId).send("/api/notes", { text: "Made up" });
  await owner.send("/api/auth/organization/delete", { organizationId: teamId });
  expect(await env.DB.prepare("SELECT id FROM note WHERE team_id = ?").bind(teamId).first()).toBeNull();

  const next = await connectedTeam(owner, { organizationId, userId });
  expect((await workspaceFor(env, { teamId: next.teamId }).listClients()).data).toHaveLength(2);
});

test("a member cannot see an open invitation, with which they could sign up as someone else", async () => {
  const owner = await signUp();
  const { teamId: organizationId } = await connectedTeam(owner);
  const colleague = await newColleague(owner, organizationId);
  const invitation = { organizationId, email: "second-owner@example.com", role: "owner" };
  const { id } = await owner.json<{ id: string }>("/api/auth/organization/invite-member", invitation);
  expect(id).toBeTruthy();
  for (const path of ["list-invitations", "get-full-organization"]) {
    const response = await colleague.send(`/api/auth/organization/${path}?organizationId=${organizationId}`);
    expect(await response.text()).not.toContain(id);
  }
});

test("a session in use is extended, and one that has ended admits nobody", async () => {
  const owner = await signUp();
  const { teamId } = await connectedTeam(owner);
  const endSessionAt = (time: number) =>
    env.DB.prepare("UPDATE session SET expires_at = ? WHERE active_organization_id = ?").bind(time, teamId).run();
  await endSessionAt(Date.now() + DAY_MS);
  const { session } = await owner.json<{ session: { expiresAt: string } }>("/api/auth/get-session");
  expect(Date.parse(session.expiresAt)).toBeGreaterThan(Date.now() + 6 * DAY_MS);

  await endSessionAt(Date.now() - 1000);
  expect((await owner.in(teamId).send("/api/notes")).status).toBe(401);
});

test("a cookie that another secret signed admits nobody", async () => {
  const owner = await signUp();
  const { teamId } = await connectedTeam(owner);
  const tab = tabWith(owner.in(teamId).headers, appWith({ BETTER_AUTH_SECRET: "another-made-up-secret-".repeat(2) }));
  expect((await tab.send("/api/notes")).status).toBe(401);
});

test("wrong passwords are limited", async () => {
  const { email, send } = await signUp();
  const guess = async () => (await send("/api/auth/sign-in/email", { email, password: "a wrong password" })).status;
  expect((await Promise.all([guess(), guess(), guess(), guess()])).sort()).toEqual([401, 401, 401, 429]);
});

test("nothing is served without a secret for Better Auth", async () => {
  for (const BETTER_AUTH_SECRET of [undefined, "short", "better-auth-secret-12345678901234567890"]) {
    const tab = tabWith({}, appWith({ BETTER_AUTH_SECRET }));
    expect(await tab.json("/api/auth/get-session")).toMatchObject({ error: "misconfigured" });
  }
});
