import { describe, expect, test } from "vitest";
import { approved, configureAgents, MCP, newService, withBearer } from "../support/agents.ts";
import { admin, connect } from "../support/edge.ts";

describe("GET /api/qentrah/organizations", () => {
  const list = (token, query = "") => withBearer(token, `/api/qentrah/organizations${query}`);

  test("pages through the connected organizations that a token may use", async () => {
    configureAgents();
    const [one, other, ended, foreign] = [await connect(), await connect(), await connect(), await approved()];
    await admin(`/connections/${ended.organization}`, { method: "DELETE" });
    const ids = [one.organization, other.organization].sort();
    const service = await newService({ organizations: [...ids, ended.organization, "org_never"] });
    const token = (await service.credentials()).body.access_token;
    const rows = ids.map((organizationId) => ({ organizationId, status: "connected", teamId: null }));

    expect((await list(token, "/")).body).toEqual({ data: rows, nextCursor: null });
    const { body } = await list(token, "?limit=1");
    expect(body.data).toEqual([rows[0]]);
    expect((await list(token, `?limit=1&cursor=${body.nextCursor}`)).body).toEqual({
      data: [rows[1]],
      nextCursor: null,
    });
    expect((await list(foreign.tokens.access_token)).body.data).toEqual([
      { organizationId: foreign.organization, status: "connected", teamId: null },
    ]);
    const all = (await (await newService({ organizations: "all" })).credentials()).body.access_token;
    expect((await list(all)).body.data).toEqual(expect.arrayContaining(rows));

    for (const query of ["?limit=0", "?limit=501", "?limit=x", "?status=paused"]) {
      expect((await list(token, query)).body.error, query).toBe("invalid_request");
    }
    const forMcp = (await service.credentials({ resource: MCP })).body.access_token;
    for (const refused of [list(forMcp), list("wrong"), one.browser.call("/api/qentrah/organizations")]) {
      expect(await refused).toMatchObject({ status: 401, body: { error: "invalid_token" } });
    }
  });
});
