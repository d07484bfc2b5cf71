import { expect, test } from "vitest";
import { approved, newApp, outcomeOf, read, useAgentAccess, withBearer } from "../support/agents.ts";
import { connect, newBrowser } from "../support/edge.ts";

useAgentAccess();

const PATH = "/api/auth/qentrah/grants";
const listOf = async (browser, query = "") => (await browser.call(PATH + query)).body.data;
const revoke = (browser, id, headers) => browser.outcome(`${PATH}/${id}`, { method: "DELETE", headers });

test("a person sees an app from any of their browsers, and revoking it holds at once", async () => {
  const { app, browser, tokens, user, organization } = await approved({ scope: "organization:read" });
  await app.code(browser);
  const other = newBrowser();
  await other.authorize(user, organization);
  const grants = await listOf(other);
  expect(grants).toEqual([
    {
      id: expect.any(String),
      clientId: app.id,
      clientName: "Made-up app",
      organizationId: organization,
      accountId: null,
      scopes: ["organization:read"],
      createdAt: expect.stringMatching(/^\d{4}-.*Z$/),
      expiresAt: (await browser.session()).expiresAt,
    },
  ]);
  expect(await read(tokens.access_token)).toBe("ok");
  expect(await revoke(other, grants[0].id)).toBe("ok");
  expect(await read(tokens.access_token)).toBe("invalid_token");
  expect([await listOf(browser), await revoke(other, grants[0].id)]).toEqual([[], "not_found"]);
});

test("it is not among a colleague's own, and no stranger, bearer or other site can see or revoke it", async () => {
  const [{ browser, users, organization }, stranger, app] = await Promise.all([
    connect({ users: 2 }),
    connect(),
    newApp(),
  ]);
  const { access_token } = await app.tokens(browser);
  const [{ id }] = await listOf(browser);
  const colleague = newBrowser();
  await colleague.authorize(users[1], organization);
  expect([await listOf(colleague), await listOf(colleague, "?all=true")]).toMatchObject([[], [{ id }]]);
  expect(await revoke(stranger.browser, id)).toBe("wrong_organization");
  expect(await revoke(stranger.browser, `${id}?organizationId=${stranger.organization}`)).toBe("not_found");
  expect(await outcomeOf(withBearer(access_token, PATH))).toBe("connection_not_found");
  expect(await revoke(browser, id, { Origin: "https://app.example" })).toBe("forbidden_origin");
  expect(await read(access_token)).toBe("ok");
});

test("apps are listed by organization", async () => {
  const [{ browser, user, organizations }, app] = await Promise.all([connect({ organizations: 2 }), newApp()]);
  await app.tokens(browser);
  await browser.authorize(user, organizations[1]);
  expect(await listOf(browser)).toEqual([]);
  expect(await listOf(browser, `?organizationId=${organizations[0]}`)).toHaveLength(1);
});
