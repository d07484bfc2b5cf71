import { describe, expect, test } from "vitest";
import { configure, connect, newBrowser } from "../support/edge.ts";
import { connectByKey, editionOf } from "../support/editions.ts";

const pathsOf = async (browser) => Object.keys((await browser.call("/openapi.json")).body.paths);

describe("projects", () => {
  const { control, settings } = editionOf("projects");
  const scopes =
    "organization:read client:read client:create task:read task:create task:update document:read document:create";
  const connected = () => {
    configure({ ...settings, QENTRAH_CLIENT_ID: "", QENTRAH_SCOPES: scopes });
    return connectByKey(newBrowser(), control);
  };

  test("has its own resources, values and writes", async () => {
    const { browser } = await connected();
    const write = (method, path, json) => browser.call(`/api/qentrah${path}`, { method, json });
    const { data } = (await write("POST", "/tasks", { title: "Plan", status: "todo", dueDate: "2031-01-02" })).body;
    expect((await write("PATCH", `/tasks/${data.id}`, { status: "inProgress" })).body.data.status).toBe("inProgress");
    expect((await browser.call("/api/qentrah/tasks?from=2031-01-02&to=2031-01-03")).body.data).toMatchObject([
      { id: data.id },
    ]);
    expect((await write("POST", "/documents", { title: "Brief", visibility: "team" })).body.data.visibility).toBe(
      "team",
    );
    expect((await write("POST", "/clients", { name: "A", type: "Buyer" })).body.message).toContain(
      "person, organization",
    );
    expect((await write("DELETE", `/tasks/${data.id}`)).status).toBe(405);
    expect((await write("PATCH", "/tasks/missing", { title: "A" })).status).toBe(404);
    expect((await write("PUT", "/clients/external/1", { name: "A" })).body.error).toBe("upstream_unsupported");
    expect(await browser.outcome("/api/qentrah/properties")).toBe("not_found");
    const paths = await pathsOf(browser);
    expect([
      paths.includes("/api/qentrah/documents"),
      paths.filter((path) => /properties|external/.test(path)),
    ]).toEqual([true, []]);
  });

  test("serves every record under its own kind alone", async () => {
    configure({ ...settings, QENTRAH_SCOPES: `${scopes} project:read calendar:read` });
    const { browser } = await connectByKey(newBrowser(), control);
    const kinds = ["clients", "tasks", "documents", "projects", "calendar"];
    for (const kind of kinds) {
      const [{ id }] = (await browser.call(`/api/qentrah/${kind}`)).body.data;
      const outcomes = await Promise.all(kinds.map((route) => browser.outcome(`/api/qentrah/${route}/${id}`)));
      expect(outcomes).toEqual(kinds.map((route) => (route === kind ? "ok" : "not_found")));
    }
  });

  test("a deployment that still uses OAuth there is told to use a key", async () => {
    configure({ QENTRAH_WORKSPACE_API_URL: settings.QENTRAH_WORKSPACE_API_URL, QENTRAH_SCOPES: "organization:read" });
    const { users, organizations } = await control.createTenant({ clients: 0 });
    const browser = newBrowser();
    await browser.finish(
      await control.consent(await browser.start(), { user: users[0], organization: organizations[0] }),
    );
    expect((await browser.call("/api/qentrah/me")).body).toMatchObject({
      error: "upstream_unsupported",
      message: expect.stringContaining("API key"),
    });
  });
});

describe("partners-sandbox", () => {
  const { control, settings } = editionOf("partners-sandbox");
  const scopes =
    "organization:read client:read client:create client:update client:delete media:read offline_access openid";

  async function connected(more = "", tenant = undefined) {
    configure({ ...settings, QENTRAH_SCOPES: `${scopes} ${more}` });
    const { users, organizations } = await control.createTenant(tenant);
    const [browser, [organization]] = [newBrowser(), organizations];
    const callback = await control.consent(await browser.start(), { user: users[0], organization });
    expect(await browser.finish(callback)).not.toContain("qentrah_error");
    return { browser, organization };
  }

  test("answers in the Workspace's shapes", async () => {
    const workspace = (await (await connect()).browser.call("/api/qentrah/me")).body;
    const { browser, organization } = await connected("", { clients: 0 });
    const me = (await browser.call("/api/qentrah/me")).body;
    expect(Object.keys(me).toSorted()).toEqual(Object.keys(workspace).toSorted());
    expect(me).toMatchObject({ organizationId: organization, organization: { name: expect.any(String) } });

    const { data } = (
      await browser.call("/api/qentrah/clients", { method: "POST", json: { name: "Rana", phone: "1" } })
    ).body;
    expect(data).toMatchObject({ name: "Rana", organizationId: organization, createdAt: expect.any(Number) });
    expect(data).not.toHaveProperty("data");
    const path = `/api/qentrah/clients/${data.id}`;
    expect((await browser.call(path)).body).toEqual({ data });
    expect((await browser.call("/api/qentrah/clients")).body).toEqual({ data: [data] });
    expect((await browser.call("/api/qentrah/clients?search=rana")).body.data).toEqual([data]);
    expect((await browser.call(path, { method: "PATCH", json: { name: "R", phone: "" } })).body.data).toMatchObject({
      name: "R",
      phone: "1",
    });
    expect((await browser.call(path, { method: "DELETE" })).body).toEqual({ data: { deleted: true } });
    expect(await browser.outcome(path, { method: "DELETE" })).toBe("not_found");
  });

  test("refreshes though offline_access cannot be asked for, and reaches 100 rows", async () => {
    const { browser, organization } = await connected("", { clients: 120 });
    await control.expireAccessTokens(organization);
    expect((await browser.call("/api/qentrah/clients?search=")).body.meta.scanned).toBe(100);
  });

  test("lists media under their parent, which that host ignores", async () => {
    const { browser, organization } = await connected();
    const { id } = await control.addRecord(organization, "media", { resourceType: "task", resourceId: "t1" });
    expect((await browser.call("/api/qentrah/media?resourceType=task&resourceId=t1")).body.data).toMatchObject([
      { id },
    ]);
  });

  test("serves /assets with asset:read", async () => {
    expect(await (await connected()).browser.outcome("/api/qentrah/assets")).toBe("scope_denied");
    const { browser } = await connected("asset:read");
    expect((await browser.call("/api/qentrah/assets")).body.data[0]).toMatchObject({ title: expect.any(String) });
  });
});
