import { runDurableObjectAlarm } from "cloudflare:test";
import { Hono } from "hono";
import { describe, expect, test } from "vitest";
import { admitMembers, createApp } from "../../src/index.ts";
import { MINUTE } from "../../src/time.ts";
import { configureAgents, newApp } from "../support/agents.ts";
import { APP_URL, advance, configure, objectOf, sandbox } from "../support/edge.ts";
import { visitorOf } from "../support/host-app.ts";
import { connectedTeam, newTeam } from "../support/teams.ts";
import { watching } from "../watch/receiver.ts";

const HELD = "?qentrah_error=wrong_organization&qentrah_reason=held_by_another_team";

/** Gives the query that the browser comes back with. */
async function consent(browser, { user, organization }, query = "") {
  const atQentrah = (await browser.fetch(`/api/auth/qentrah/start${query}`)).headers.get("Location");
  return new URL(await browser.finish(await sandbox.consent(atQentrah, { user, organization }))).search;
}

const move = (browser, tenant) => consent(browser, tenant, "?move=true");

async function refusedOnce() {
  const [old, team] = [await connectedTeam(), newTeam()];
  expect(await consent(team.manager, old)).toBe(HELD);
  return { old, ...team };
}

test("an owner who has been refused moves the organization, and the two events can be sorted", async () => {
  const { received } = watching({ WATCH: undefined, WATCH_SECONDS: undefined });
  const { old, teamId, manager, member } = await refusedOnce();
  expect(await consent(manager, old, `?move=true&return_to=${encodeURIComponent(`/${HELD}`)}`)).toBe("");
  expect([await member.outcome(), await old.member.outcome()]).toEqual(["ok", "connection_not_found"]);

  await runDurableObjectAlarm(objectOf(old.organization));
  const [ended, created] = received.filter(({ data }) => data.organizationId === old.organization).slice(-2);
  expect([ended, created]).toMatchObject([
    { type: "connection.disconnected", data: { teamId: old.teamId } },
    { type: "connection.created", data: { teamId } },
  ]);
  expect(ended.timestamp < created.timestamp).toBe(true);
});

describe("move changes nothing", () => {
  test.each([
    ["in another browser", ({ person }) => person("manager", { manages: true })],
    [
      "for another manager",
      ({ manager }) => Object.assign(manager, { member: { ...manager.member, accountId: "other" } }),
    ],
    ["for another team", ({ manager }) => Object.assign(manager, { member: { ...manager.member, teamId: "other" } })],
    ["after 30 minutes", ({ manager }) => advance(30 * MINUTE) ?? manager],
    ["the second time", async ({ manager }) => (await manager.fetch("/api/auth/qentrah/start?move=true")) && manager],
  ])("%s", async (_, browserOf) => {
    const refused = await refusedOnce();
    expect(await move(await browserOf(refused), refused.old)).toBe(HELD);
    expect(await refused.old.member.outcome()).toBe("ok");
  });

  test("when the consent brings another organization", async () => {
    const [{ manager }, third] = [await refusedOnce(), await connectedTeam()];
    expect(await move(manager, third)).toBe(HELD);
    expect(await third.member.outcome()).toBe("ok");
  });

  test("for a team that has an organization", async () => {
    const [first, second] = [await connectedTeam(), await connectedTeam()];
    for (const attempt of [consent, move]) {
      expect(await attempt(first.manager, second)).toBe(
        "?qentrah_error=wrong_organization&qentrah_reason=team_has_another",
      );
    }
  });

  test("when the owner goes back and allows again, after the first team has taken it back", async () => {
    const { old, manager } = await refusedOnce();
    const atQentrah = (await manager.fetch("/api/auth/qentrah/start?move=true")).headers.get("Location");
    const allow = async () =>
      manager.finish(await sandbox.consent(atQentrah, { user: old.user, organization: old.organization }));
    await allow();
    await consent(old.manager, old);
    expect([await move(old.manager, old), await allow()]).toEqual(["", `${APP_URL}/${HELD}`]);
  });
});

test("a page that shows one team cannot start a consent for another", async () => {
  const { manager } = newTeam();
  const start = `/api/auth/qentrah/start?opened_for=${(await manager.session()).member.openedFor}`;
  expect((await manager.fetch(start)).status).toBe(302);
  manager.member = newTeam().manager.member;
  expect((await manager.fetch(start)).status).toBe(409);
});

test("nor can the link to try again on an assistant's page", async () => {
  configureAgents();
  const [{ manager, member, organization }, app] = [await connectedTeam(), await newApp()];
  await sandbox.setConnection(organization, "expired");
  await member.outcome();
  const start = (await manager.fetch((await app.startDevice()).verification_uri_complete)).headers.get("Location");
  const denied = await manager.fetch(`${new URL(start).searchParams.get("return_to")}&qentrah_error=access_denied`);
  const again = /href="([^"]*qentrah\/start[^"]*)"/.exec(await denied.text())[1].replaceAll("&amp;", "&");
  expect((await manager.fetch(again)).status).toBe(302);
  manager.member = newTeam().manager.member;
  expect((await manager.fetch(again)).status).toBe(409);
});

describe("signInUrl", () => {
  const visitorWith = (signInUrl, member) =>
    visitorOf(new Hono().use(admitMembers(() => member, { signInUrl })).route("/", createApp()));
  const locationOf = async (browser, path) => (await browser.fetch(path)).headers.get("Location");

  test.each(["/?tab=clients", "/api/auth/qentrah/start?return_to=%2Fa", "/api/auth/qentrah/key"])(
    "sends a signed-out visitor of %s there",
    async (path) => {
      configure({ QENTRAH_CONNECT: "oauth api_key" });
      const to = async (signInUrl) => new URL(await locationOf(visitorWith(signInUrl, null), path));
      const [local, elsewhere] = [await to("/sign-in?theme=dark"), await to("https://accounts.example/")];
      expect([local.pathname, ...local.searchParams.values()]).toEqual(["/sign-in", "dark", path]);
      expect(elsewhere.searchParams.get("return_to")).toBe(APP_URL + path);
      expect(await locationOf(visitorWith("/sign-in", { teamId: "t", accountId: "a" }), path)).toBeNull();
    },
  );

  test("never redirects a page to itself, or a program's call", async () => {
    expect(await locationOf(visitorWith("/", null), "/")).toBeNull();
    expect(await visitorWith("/sign-in", null).outcome()).toBe("connection_not_found");
  });

  test("must be a path or a URL", () => {
    expect(() => admitMembers(() => null, { signInUrl: "sign-in" })).toThrow(/signInUrl/);
  });
});
