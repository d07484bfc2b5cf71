import { describe, expect, it } from "vitest";
import { ORGANIZATIONS, USERS } from "../../sandbox/standard-tenant.ts";
import { CALLBACK, partner, read, useSharedSandbox } from "./partner.ts";

const estate = useSharedSandbox();
const projects = useSharedSandbox("projectsUrl");
const partners = useSharedSandbox("partnersSandboxUrl");

async function personIn({ control }, role) {
  const [organization] = (await control.createTenant({ clients: 0 })).organizations;
  return { organization, user: await control.createUser(organization, role) };
}

const submit = (url, fields) =>
  read(fetch(url, { method: "POST", body: new URLSearchParams(fields), redirect: "manual" }));

describe.each([
  ["estate", estate],
  ["projects", projects],
])("in %s", (_, sandbox) => {
  it("an added owner allows an app and makes a key", async () => {
    const { user, organization } = await personIn(sandbox, "owner");
    expect(await partner(sandbox.url, user, organization).connect()).toMatchObject({ organization_id: organization });
    expect(await sandbox.control.createKey(organization, { user })).toMatch(/^qentrah_org_/);
  });

  it.each(["admin", "member"])("an added %s can only deny, and makes no key", async (role) => {
    const { user, organization } = await personIn(sandbox, role);
    const app = partner(sandbox.url, user, organization);
    await expect(app.callback()).rejects.toThrow("Only an owner can allow an app");
    expect(await app.callback({}, "deny")).toMatchObject({ error: "access_denied" });
    expect((await sandbox.control.tokens(organization)).issued).toEqual([]);
    await expect(sandbox.control.createKey(organization, { user })).rejects.toThrow("Only an owner can make a key");
  });

  it.each([USERS.admin, USERS.member])("the pages refuse the standard $role, and say why", async ({ id, role }) => {
    const person = { user: id, organization: ORGANIZATIONS.main.id };
    const { url } = await fetch(partner(sandbox.url, id, person.organization).authorizeUrl());
    const refused = { status: 400, body: expect.stringMatching(new RegExp(`Only an owner can .* the role ${role}`)) };
    expect(await submit(url, { ...person, decision: "allow" })).toMatchObject(refused);
    expect((await submit(url, { ...person, decision: "deny" })).headers.get("Location")).toContain("access_denied");
    expect(await submit(`${sandbox.url}/en/settings/api-keys`, { ...person, scope: "client:read" })).toMatchObject(
      refused,
    );
  });
});

it.each([
  ["estate", "admin", true, estate],
  ["estate", "member", false, estate],
  ["projects", "admin", false, projects],
])("in %s, an app that is set to the early build takes the consent of an %s: %s", async (_, role, takes, sandbox) => {
  const app = await sandbox.control.createApp();
  await sandbox.control.setApp(app.clientId, { build: "early" });
  const { user, organization } = await personIn(sandbox, role);
  const outcome = await partner(sandbox.url, user, organization, app).callback().then(Object.keys, String);
  expect(outcome).toContain(takes ? "code" : "Only an owner");
});

it("the Partners host knows nobody but an owner", async () => {
  const { clientId } = await partners.control.createApp();
  const query = new URLSearchParams({
    response_type: "code",
    client_id: clientId,
    redirect_uri: CALLBACK,
    code_challenge: "made-up",
    code_challenge_method: "S256",
  });
  const consent = async (role) =>
    partners.control.consent(`${partners.url}/sandbox/oauth/authorize?${query}`, await personIn(partners, role));
  expect(await consent("owner")).toContain("code=");
  await expect(consent("admin")).rejects.toThrow("login_required");
});

it("names a role that does not exist, and a key's maker who is a stranger", async () => {
  await expect(personIn(estate, "boss")).rejects.toThrow(/role: .*owner.*admin.*member/);
  const { organization } = await personIn(estate, "owner");
  await expect(estate.control.createKey(organization, { user: USERS.owner.id })).rejects.toThrow("not a member");
});
