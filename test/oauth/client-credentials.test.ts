import { expect, test } from "vitest";
import { HOUR } from "../../src/time.ts";
import { MCP, newService, outcomeOf, read, useAgentAccess, withBearer } from "../support/agents.ts";
import { admin, advance, connect } from "../support/edge.ts";

useAgentAccess();

const meOf = (organization) => `/api/qentrah/organizations/${organization}/me`;
const tokenOf = async (service, fields) => (await service.credentials(fields)).body.access_token;

test("a client with one organization has it as its default, and no other", async () => {
  const [own, other] = await Promise.all([connect(), connect()]);
  const { body } = await (await newService({ organizations: [own.organization] })).credentials();
  expect(Object.keys(body)).toEqual(["access_token", "token_type", "expires_in", "scope"]);
  expect((await withBearer(body.access_token)).body.organizationId).toBe(own.organization);
  expect(await read(body.access_token, meOf(other.organization))).toBe("wrong_organization");
});

test("a client with several, or all, names one of them", async () => {
  const [a, b, c] = (await Promise.all([connect(), connect(), connect()])).map(({ organization }) => organization);
  const several = await tokenOf(await newService({ organizations: [a, b] }));
  const all = await tokenOf(await newService({ organizations: "all" }));
  const outcomes = (token) => Promise.all([a, b, c, "org_absent"].map((id) => read(token, meOf(id))));
  expect(await outcomes(several)).toEqual(["ok", "ok", "wrong_organization", "wrong_organization"]);
  expect(await outcomes(all)).toEqual(["ok", "ok", "ok", "connection_not_found"]);
  expect((await withBearer(all)).body.message).toContain("/api/qentrah/organizations/ID/");
});

test.each(["one", "all"])(
  "a token for %s keeps to its scopes, resource and hour, and ends with its client",
  async (kind) => {
    const { organization } = await connect();
    const organizations = kind === "all" ? kind : [organization];
    const service = await newService({ organizations, scope: "organization:read client:read" });
    const path = meOf(organization);
    expect(await outcomeOf(service.credentials({ scope: "client:delete" }))).toBe("invalid_scope");
    expect(await outcomeOf(service.credentials({ scope: "openid" }))).toBe("invalid_scope");
    expect(await read(await tokenOf(service, { scope: "client:read" }), path)).toBe("scope_denied");
    expect(await read(await tokenOf(service, { resource: MCP }), path)).toBe("invalid_token");

    advance(0);
    const old = await tokenOf(service);
    advance(HOUR - 1);
    const [revoked, kept] = [await tokenOf(service), await tokenOf(service)];
    const outcomes = () => Promise.all([old, revoked, kept].map((token) => read(token, path)));
    expect(await outcomes()).toEqual(["ok", "ok", "ok"]);
    advance(1);
    await service.post("/oauth/revoke", { token: revoked });
    expect(await outcomes()).toEqual(["invalid_token", "invalid_token", "ok"]);
    expect((await admin(`/clients/${service.id}`, { method: "DELETE" })).status).toBe(204);
    expect(await read(kept, path)).toBe("invalid_token");
    expect(await outcomeOf(service.credentials())).toBe("invalid_client");
  },
);

test("a service stops on a disconnect, and works again once the organization reconnects", async () => {
  const { browser, user, organization } = await connect();
  const token = await tokenOf(await newService({ organizations: [organization] }));
  await browser.call("/api/auth/qentrah/disconnect", { method: "POST" });
  expect(await read(token)).toBe("connection_not_found");
  await browser.authorize(user, organization);
  expect(await read(token)).toBe("ok");
});
