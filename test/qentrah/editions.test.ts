import { describe, expect, test } from "vitest";
import { advance, configure, connect, newBrowser } from "../support/edge.ts";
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

  test("takes any text as a task's status, and has the fields and links of Qentrah's source", async () => {
    configure({ ...settings, QENTRAH_SCOPES: `${scopes} calendar:read media:read` });
    const { browser } = await connectByKey(newBrowser(), control);
    const list = async (query) => (await browser.call(`/api/qentrah/${query}`)).body.data;
    const json = { title: "Plan", status: "awaitingLegal", visibility: "team", startDate: "2027-01-05" };
    const { data, meta } = (await browser.call("/api/qentrah/tasks", { method: "POST", json })).body;
    expect([data.visibility, meta]).toEqual(["private", { ignored: ["visibility", "startDate"] }]);
    expect(await list("tasks?status=awaitingLegal")).toEqual([data]);
    const [reviewed] = await list("tasks?status=inReview&fields=startDate,visibility,assigneeUserIds,spaceId");
    expect(Object.keys(reviewed)).toHaveLength(5);
    expect(await list(`media?resourceType=space&resourceId=${reviewed.spaceId}`)).toHaveLength(2);
    const [event] = await list("calendar");
    for (const link of ["clientId", "projectId", "taskId"]) {
      const found = await list(`calendar?${link}=${event[link]}`);
      expect(new Set(found.map((row) => row[link]))).toEqual(new Set([event[link]]));
    }
  });

  test("writes a due date only if it is one", async () => {
    const { browser, organization } = await connected();
    const create = (dueDate) => browser.call("/api/qentrah/tasks", { method: "POST", json: { title: "A", dueDate } });
    const wrong = [
      "2027-02-30",
      "2027-02-29",
      "2027-13-01",
      "2027-04-31T09:00Z",
      "2027-01-05T25:00",
      "1448-07-27",
      "tomorrow",
      "05/01/2027",
      "20270105",
      1799096400000,
    ];
    for (const text of wrong) {
      const { status, body } = await create(text);
      expect([status, body.message], text).toEqual([400, expect.stringContaining("dueDate must be a real day")]);
    }
    expect((await control.requests(organization)).filter(({ method }) => method === "POST")).toEqual([]);
    for (const text of ["2028-02-29", "2027-01-05T22:00", "2027-01-05T09:00:00.000Z", "2027-01-05T09:00:00+03:00"]) {
      expect((await create(text)).body.data.dueDate).toBe(text);
    }
    expect((await create("\u200f٢٠٢٧-٠١-٠٦ ")).body.data.dueDate).toBe("2027-01-06");
  });

  test("takes contact for a client's email, but never in place of an email that was sent", async () => {
    const { browser } = await connected();
    const create = async (json) => (await browser.call("/api/qentrah/clients", { method: "POST", json })).body;
    const [alone, beside] = [
      await create({ name: "A", contact: "Desk" }),
      await create({ name: "A", contact: "Desk", email: "[redacted-email]" }),
    ];
    expect([alone.data.email, alone.meta]).toEqual(["Desk", undefined]);
    expect([beside.data.email, beside.meta]).toEqual([undefined, { ignored: ["email", "contact"] }]);
  });

  test("names the monthly quota as a possible cause of a masked refusal, and keeps the key", async () => {
    const { browser, key, organization } = await connected();
    const [{ id }] = (await browser.call("/api/qentrah/tasks")).body.data;
    await control.setKey(key, "monthly_quota");
    for (const [path, init] of [["tasks"], [`tasks/${id}`], ["tasks", { method: "POST", json: { title: "A" } }]]) {
      const { status, body } = await browser.call(`/api/qentrah/${path}`, init);
      expect([status, body.message]).toEqual([502, expect.stringContaining("monthly quota")]);
    }
    await control.setKey(key, "active");
    const answer = { status: 401, body: { error: "The organization has reached its plan limit." } };
    await control.addFault({ organization, endpoint: "api", answer });
    const { status, body } = await browser.call("/api/qentrah/tasks");
    expect([status, body.message]).toEqual([429, expect.stringContaining("monthly quota")]);
    expect((await browser.call("/api/qentrah/tasks")).body).toEqual(body);
    advance(15_000);
    expect(await browser.outcome("/api/qentrah/tasks")).toBe("ok");
  });

  test("answers 404 for an id on which Qentrah throws", async () => {
    const { browser } = await connected();
    for (const id of ["42", "undefined", "org_palm", "3f2504e0-4f89-41d3-9a0c-0305e82c3301", "0".repeat(32)]) {
      for (const init of [undefined, { method: "PATCH", json: { title: "A" } }]) {
        expect(await browser.outcome(`/api/qentrah/tasks/${id}`, init), id).toBe("not_found");
      }
    }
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

  test("stores fields that the Workspace would not, so only a blank one is ignored", async () => {
    const { browser } = await connected("", { clients: 0 });
    const json = { name: "Rana", email: "rana@example.com", visibility: "public", budget: "" };
    const { body } = await browser.call("/api/qentrah/clients", { method: "POST", json });
    expect(body).toMatchObject({ data: { email: json.email }, meta: { ignored: ["budget"] } });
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
