import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { approveApp } from "../../bench/sign-in.ts";
import { connect } from "../../src/testing/connect.ts";
import { sandbox } from "../support/stack.ts";
import { exampleWith, runExample } from "./guide.ts";
import { migrateProject, newColleague, newTeam, signUp } from "./project.ts";

const inProject = (name) => readFileSync(`templates/teams/worker/${name}.ts`, "utf8");

const stack = await runExample(
  "betterAuth",
  { BETTER_AUTH_SECRET: "a-made-up-secret-for-better-auth-in-the-tests", AGENT_ACCESS: "true" },
  { "auth-schema.ts": inProject("auth-schema") },
);
await migrateProject(stack);

const read = async (headers, path = "clients") => (await fetch(`${stack.url}/api/qentrah/${path}`, { headers })).json();
const tabOf = (person, teamId) => ({ ...person.headers, "X-Team": teamId });

async function connectedTeam(options = { clients: 2 }, owner = undefined) {
  owner ??= await signUp(stack.url);
  const teamId = await newTeam(owner);
  return { owner, teamId, ...(await connect(stack.url, { ...options, headers: tabOf(owner, teamId) })) };
}

describe("the guide's example with Better Auth", () => {
  it("is made of the project's own lines", () => {
    const project = ["env", "auth-options", "auth", "members", "index"].map(inProject).join("\n");
    const lines = exampleWith("betterAuth")
      .split("\n")
      .map((line) => line.trim());
    expect(lines.filter((line) => /^(?!import |\/\/).*\w/.test(line) && !project.includes(line))).toEqual([
      "organizationHooks: {",
      "async function memberOf(c: Context<App>) {",
    ]);
  });

  it("takes a team from its first consent, through the end of the 14 days, to its deletion", async () => {
    const { owner, teamId, organizationId, userId } = await connectedTeam();
    const colleague = tabOf(await newColleague(owner, teamId), teamId);
    expect((await read(colleague)).data).toHaveLength(2);

    await sandbox.setConnection(organizationId, "expired");
    expect(await read(colleague)).toMatchObject({ error: "connection_expired", action: "contact_admin" });
    await connect(stack.url, { organizationId, userId, headers: tabOf(owner, teamId) });
    expect((await read(colleague)).data).toHaveLength(2);

    await owner.organization("delete", { organizationId: teamId });
    expect(await read(colleague)).toMatchObject({ error: "connection_not_found" });
    const next = await connectedTeam({ organizationId, userId }, owner);
    expect((await read(tabOf(owner, next.teamId))).data).toHaveLength(2);
  });

  it("connects the team that the tab shows, although another tab has opened a second", async () => {
    const owner = await signUp(stack.url);
    const [shown, active] = [await newTeam(owner), await newTeam(owner)];
    const fromTab = {
      fetch(request) {
        const { pathname, search } = new URL(request.url);
        const query = pathname.endsWith("/start") ? `?return_to=${encodeURIComponent(`/?team=${shown}`)}` : search;
        return fetch(stack.url + pathname + query, { headers: request.headers, redirect: "manual" });
      },
    };
    await connect(fromTab, { clients: 1, headers: owner.headers });
    expect((await read(tabOf(owner, shown))).data).toHaveLength(1);
    expect(await read(tabOf(owner, active))).toMatchObject({ action: "authorize" });
    expect(await read(owner.headers)).toMatchObject({ error: "connection_not_found", action: "none" });
  });

  it.each([
    ["is removed", ({ owner, id, ...body }) => owner.organization("remove-member", { ...body, memberIdOrEmail: id })],
    ["leaves", ({ colleague, organizationId }) => colleague.organization("leave", { organizationId })],
    [
      "gets another role",
      ({ owner, id, ...body }) => owner.organization("update-member-role", { ...body, memberId: id, role: "admin" }),
    ],
  ])("ends the assistant of a person who %s, and nobody else's", async (_, change) => {
    const { owner, teamId } = await connectedTeam();
    const colleague = await newColleague(owner, teamId);
    const [theirs, owners] = [
      await approveApp(stack.url, colleague.headers),
      await approveApp(stack.url, owner.headers),
    ];
    expect((await read(theirs)).data).toHaveLength(2);
    await change({ owner, colleague, id: colleague.memberId, organizationId: teamId });
    await expect.poll(() => read(theirs)).toMatchObject({ error: "invalid_token" });
    expect((await read(owners)).data).toHaveLength(2);
  });

  it("sends a signed-out visitor to the sign-in", async () => {
    const response = await fetch(`${stack.url}/api/auth/qentrah/start`, { redirect: "manual" });
    expect(response.headers.get("Location")).toBe(`${stack.url}/sign-in?return_to=%2Fapi%2Fauth%2Fqentrah%2Fstart`);
  });
});
