import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { generateSQLiteDrizzleJson, generateSQLiteMigration } from "drizzle-kit/api";
import { expect, onTestFinished, test } from "vitest";
import { describeInBrowser, launchChromium } from "../support/chromium.ts";
import { sandbox } from "../support/stack.ts";
import { authorizeLink, button, consent, expectRows, newPage, newTenant } from "../web/visitor.ts";
import * as schema from "./auth-schema.ts";
import { runExample } from "./guide.ts";

const stack = await runExample(
  "betterAuth",
  { BETTER_AUTH_SECRET: "a-made-up-secret-for-better-auth-in-the-tests" },
  { "auth-schema.ts": readFileSync(new URL("auth-schema.ts", import.meta.url), "utf8") },
);
const database = await stack.miniflare.getD1Database("DB");
const tables = await generateSQLiteMigration(
  await generateSQLiteDrizzleJson({}),
  await generateSQLiteDrizzleJson(schema),
);
await database.batch(tables.map((sql) => database.prepare(sql)));

/** Someone who signs up in a browser of their own. Each call is made by the page, with its cookies. */
async function signUp(chromium) {
  const page = await newPage({ chromium });
  await page.goto(stack.url);
  const call = (path, json) =>
    page.evaluate(
      async ([path, body]) => {
        const init = body ? { method: "POST", headers: { "Content-Type": "application/json" }, body } : {};
        const response = await fetch(path, init);
        return { status: response.status, ...(await response.json().catch(() => ({}))) };
      },
      [path, JSON.stringify(json)],
    );
  async function auth(path, json) {
    const answer = await call(`/api/auth/${path}`, json);
    expect(answer.code, path).toBeUndefined();
    return answer;
  }
  const credentials = { email: `${randomUUID()}@example.com`, password: "a made-up password" };
  await auth("sign-up/email", { name: "Made up", ...credentials });
  return { page, call, auth, credentials, clients: () => call("/api/qentrah/clients") };
}

async function ownerOfTeam(chromium) {
  const owner = await signUp(chromium);
  await owner.auth("organization/create", { name: "Made-up brokerage", slug: randomUUID() });
  return owner;
}

async function authorize({ page }, tenant) {
  await page.goto(stack.url);
  await authorizeLink(page).or(button(page, "Reconnect")).click();
  await consent(page, tenant);
}

describeInBrowser("the guide's example with Better Auth", () => {
  test("takes a team from its first consent, through the end of the 14 days, to a removal", async () => {
    const chromium = await launchChromium();
    onTestFinished(() => chromium.close());
    const tenant = await newTenant({ clients: 3 });
    const [owner, colleague] = await Promise.all([ownerOfTeam(chromium), signUp(chromium)]);
    const { email } = colleague.credentials;
    const invitation = await owner.auth("organization/invite-member", { email, role: "member" });
    await colleague.auth("organization/accept-invitation", { invitationId: invitation.id });
    expect(await colleague.clients()).toMatchObject({ error: "connection_not_found", action: "contact_admin" });
    expect((await colleague.page.goto(`${stack.url}/api/auth/qentrah/start`)).status()).toBe(403);

    await authorize(owner, tenant);
    await expectRows(owner.page, "Clients", 3);
    const visited = [];
    colleague.page.on("request", (request) => visited.push(new URL(request.url()).origin));
    await colleague.page.goto(stack.url);
    await expectRows(colleague.page, "Clients", 3);
    const write = ({ call }) => call("/api/qentrah/clients", { name: "Made-up buyer" });
    expect(await write(colleague)).toMatchObject({ error: "scope_denied", action: "contact_admin" });
    expect(await write(owner)).toMatchObject({ data: { name: "Made-up buyer" } });

    await colleague.auth("sign-out", {});
    expect(await colleague.clients()).toMatchObject({ error: "connection_not_found", action: "none" });
    await colleague.auth("sign-in/email", colleague.credentials);
    expect((await colleague.clients()).data).toHaveLength(4);

    await sandbox.setConnection(tenant.organization, "expired");
    const lapsed = await colleague.clients();
    expect(lapsed).toMatchObject({ error: "connection_expired", action: "contact_admin" });
    expect(lapsed).not.toHaveProperty("authorizeUrl");
    expect(await owner.clients()).toMatchObject({ error: "connection_expired", action: "reconnect" });
    await authorize(owner, tenant);
    await colleague.page.reload();
    await expectRows(colleague.page, "Clients", 4);

    await owner.auth("organization/remove-member", { memberIdOrEmail: email });
    expect(await colleague.clients()).toMatchObject({ error: "connection_not_found", action: "none" });
    expect((await owner.clients()).data).toHaveLength(4);
    expect(new Set(visited)).toEqual(new Set([stack.url]));
  }, 180_000);

  test("keeps a second team out of the first one's organization, and follows a person between the two", async () => {
    const chromium = await launchChromium();
    onTestFinished(() => chromium.close());
    const [first, second] = await Promise.all([newTenant({ clients: 1 }), newTenant({ clients: 2 })]);
    const owner = await ownerOfTeam(chromium);
    const { id: firstTeam } = await owner.auth("organization/get-full-organization");
    await authorize(owner, first);

    await owner.auth("organization/create", { name: "Another made-up brokerage", slug: randomUUID() });
    await authorize(owner, first);
    expect(await owner.clients()).toMatchObject({ error: "connection_not_found", action: "authorize" });
    await authorize(owner, second);
    expect((await owner.clients()).data).toHaveLength(2);
    await owner.auth("organization/set-active", { organizationId: firstTeam });
    expect((await owner.clients()).data).toHaveLength(1);
  }, 180_000);
});
