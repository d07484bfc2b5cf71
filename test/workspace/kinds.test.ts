import { describe, expect, test } from "vitest";
import { HOUR, SECOND } from "../../src/time.ts";
import { tables } from "../../src/workspace/tables.ts";
import { newService, outcomeOf, withBearer } from "../support/agents.ts";
import { advance, configure, connect, newBrowser, sandbox, seen } from "../support/edge.ts";
import { editionOf, pasteKey } from "../support/editions.ts";

const KINDS = ["clients", "properties", "projects", "tasks", "calendar"];
const WRITES = [{ method: "PATCH", json: { name: "Overwritten" } }, { method: "DELETE" }];

test("a record is served under its own kind alone", async () => {
  const { browser } = await connect({ clients: 6 });
  const ids = [["me", (await browser.call("/api/qentrah/me")).body.organization.id]];
  for (const kind of KINDS) {
    for (const { id } of (await browser.call(`/api/qentrah/${kind}?limit=6`)).body.data) ids.push([kind, id]);
  }
  for (const [kind, id] of ids) {
    const outcomes = await Promise.all(KINDS.map((route) => browser.outcome(`/api/qentrah/${route}/${id}`)));
    expect(outcomes, kind).toEqual(KINDS.map((route) => (route === kind ? "ok" : "not_found")));
  }
});

test.each([
  ["tasks", {}],
  ["tasks", { fieldFromTheFuture: 1, another: "x" }],
  ["tasks", { title: "Call", status: "blocked", priority: "low" }],
  ["tasks", { title: "Call", status: "open", name: "Rana", phone: "1", budget: "2" }],
  ["clients", { name: "Rana", type: "person", status: "new", email: "a", phone: "1", website: "w" }],
  ["properties", { title: "Villa", name: "Villa", city: "Riyadh" }],
])("a record of %s with the fields %j is still served", async (kind, fields) => {
  const { browser, organization } = await connect({ clients: 0 });
  const data = await sandbox.addRecord(organization, kind, fields);
  expect((await browser.call(`/api/qentrah/${kind}/${data.id}`)).body).toEqual({ data });
});

test.each(
  ["client:read", "task:read", "organization:read"].flatMap((scope) => [
    [scope, false],
    [scope, true],
  ]),
)("with %s, a write or delete does not hit a project (plain ids: %s)", async (scope, plainIds) => {
  const { browser: reader, user, organization } = await connect({ clients: 1, plainIds });
  const [project] = (await reader.call("/api/qentrah/projects")).body.data;
  const [client] = (await reader.call("/api/qentrah/clients")).body.data;
  configure({ QENTRAH_SCOPES: `client:update client:delete ${scope}` });
  const writer = newBrowser();
  await writer.authorize(user, organization);
  for (const init of WRITES) {
    expect(await writer.outcome(`/api/qentrah/clients/${project.id}`, init)).toBe("not_found");
    expect(await writer.outcome(`/api/qentrah/clients/${client.id}`, init)).toBe("ok");
  }
  configure();
  await reader.authorize(user, organization);
  expect((await reader.call(`/api/qentrah/projects/${project.id}`)).body.data).toEqual({
    ...project,
    // With no table and no scope to read by, the only way to look is an update of no fields.
    ...(plainIds && scope === "organization:read" && { updatedAt: expect.any(Number) }),
  });
});

test.each(["client:update client:delete", "client:read client:update client:delete"])(
  "with %s, a missing client is a 404",
  async (scopes) => {
    configure({ QENTRAH_SCOPES: scopes });
    const { browser } = await connect({ clients: 0 });
    for (const init of WRITES) expect(await browser.outcome("/api/qentrah/clients/missing", init)).toBe("not_found");
  },
);

test("a connection that can only delete is told what it lacks, until any organization has shown the table", async () => {
  const { browser: stranger } = await connect({ clients: 1 });
  configure({ QENTRAH_SCOPES: "client:delete" });
  const { browser, organization } = await connect({ clients: 0 });
  const [lead, client] = [
    await sandbox.addRecord(organization, "leads", {}),
    await sandbox.addRecord(organization, "clients", {}),
  ];
  const remove = ({ id }) => browser.call(`/api/qentrah/clients/${id}`, { method: "DELETE" });
  expect(await remove(client)).toMatchObject({
    status: 403,
    body: { message: expect.stringContaining("client:read") },
  });
  await stranger.call("/api/qentrah/clients");
  expect([await outcomeOf(remove(lead)), await outcomeOf(remove(client))]).toEqual(["not_found", "ok"]);
  expect(await seen(organization, "api")).toMatchObject([{ method: "DELETE" }]);
});

const blanks = (names) => Object.fromEntries(names.split(" ").map((name) => [name, ""]));

/** The smallest records that Qentrah's schema allows. */
const ESTATE = {
  clients: {
    name: "A",
    type: "Buyer",
    status: "active",
    pipelineStage: "new",
    priority: "normal",
    age: 0,
    ...blanks("contact phone nationality generation budget propertyInterest nextAction"),
  },
  properties: {
    title: "A",
    status: "draft",
    purpose: "sale",
    bedrooms: 0,
    bathrooms: 0,
    ...blanks("reference project city type price area description"),
  },
  projects: {
    name: "A",
    status: "draft",
    units: 0,
    ...blanks("reference developer city area type priceRange description"),
  },
  tasks: { title: "A", clientId: "c", status: "open", priority: "normal" },
  calendar: { title: "A", owner: "", startAt: 0, type: "call", status: "draft" },
  media: { name: "A", kind: "image", size: 0, resourceType: "client", ...blanks("key url mimeType resourceId") },
};
const PROJECTS = {
  clients: { name: "A", type: "person", status: "new", source: "partner", ownerUserId: "u" },
  projects: { name: "A", status: "active", health: "onTrack", ownerUserId: "u" },
  tasks: { title: "A", status: "todo", priority: "normal", visibility: "private" },
  documents: { title: "A", visibility: "private" },
  calendar: { title: "A", startAt: 0, endAt: 0, type: "meeting", status: "draft" },
  media: ESTATE.media,
};
const ONE = {
  clients: "client",
  properties: "property",
  projects: "project",
  tasks: "task",
  documents: "document",
  calendar: "calendar",
};
const ESTATE_SCOPES =
  "organization:read client:read client:create client:update client:delete property:read project:read task:read calendar:read media:read offline_access";
const PROJECTS_SCOPES =
  "organization:read client:read client:create client:update client:delete task:read task:create task:update document:read document:create document:update project:read calendar:read media:read";

/** An organization of the edition, with every scope, and a way to call it with fewer. */
async function organizationIn(edition, tenant = {}) {
  const { control, settings } = editionOf(edition);
  const scopes = edition === "projects" ? PROJECTS_SCOPES : ESTATE_SCOPES;
  configure({ ...settings, QENTRAH_SCOPES: scopes, AGENT_ACCESS: "true" });
  const { users, organizations } = await control.createTenant({ clients: 1, ...tenant });
  const [browser, [user], [organization]] = [newBrowser(), users, organizations];
  if (edition === "projects") await pasteKey(browser, organization, await control.createKey(organization));
  else await browser.finish(await control.consent(await browser.start(), { user, organization }));

  async function callerWith(scope) {
    const service = await newService({ scope, organizations: [organization] });
    const { access_token } = (await service.credentials()).body;
    return (path, init) => withBearer(access_token, `/api/qentrah/organizations/${organization}${path}`, init);
  }
  const requests = async () => (await control.requests(organization)).filter(({ endpoint }) => endpoint === "api");
  const call = (path, init) => browser.call(`/api/qentrah${path}`, init);
  return {
    control,
    organization,
    callerWith,
    call,
    add: (kind, fields) => control.addRecord(organization, kind, fields),
    /** A call's outcome, followed by each request that it made of Qentrah. */
    async costOf(path, init) {
      const before = (await requests()).length;
      const outcome = await outcomeOf(call(path, init));
      const made = (await requests()).slice(before);
      return [outcome, ...made.map(({ method, path }) => `${method} ${path.split(organization)[1]}`)];
    },
    requests,
  };
}

const rename = (route) => ({ method: "PATCH", json: route === "clients" ? { name: "B" } : { title: "B" } });
const bare = (records) =>
  Object.fromEntries(Object.entries(records).map(([kind, { name, title }]) => [kind, { name, title }]));

test.each([
  ["estate", "the smallest record", ESTATE, ["clients"]],
  ["estate", "a record with only its name", bare(ESTATE), ["clients"]],
  ["projects", "the smallest record", PROJECTS, ["clients", "tasks", "documents"]],
  ["projects", "a record with only its name", bare(PROJECTS), ["clients", "tasks", "documents"]],
  ["partners-sandbox", "a record with only its name", bare(ESTATE), ["clients"]],
  ["estate", "with plain ids, the smallest record", ESTATE, ["clients"], true],
  ["projects", "with plain ids, the smallest record", PROJECTS, ["clients", "tasks", "documents"], true],
  ["projects", "with plain ids, a record with only its name", bare(PROJECTS), ["clients", "tasks", "documents"], true],
])(
  "in %s, %s of each kind is read and written on its own route alone",
  async (edition, _, records, writable, plainIds) => {
    const { add, call, callerWith } = await organizationIn(edition, { plainIds });
    const ids = [["me", (await call("/me")).body.organization.id]];
    for (const [kind, fields] of Object.entries(records)) ids.push([kind, (await add(kind, fields)).id]);
    const outcomes = (send, route, init) => Promise.all(ids.map(([, id]) => outcomeOf(send(`/${route}/${id}`, init))));
    const only = (route) => ids.map(([kind]) => (kind === route ? "ok" : "not_found"));

    const routes = Object.keys(records).filter((kind) => kind !== "media");
    for (const route of routes) {
      expect(await outcomes(await callerWith(`${ONE[route]}:read`), route), route).toEqual(only(route));
      expect(await outcomes(call, route), route).toEqual(only(route));
    }
    for (const route of writable) expect(await outcomes(call, route, rename(route)), route).toEqual(only(route));
    expect(await outcomes(call, "clients", { method: "DELETE" })).toEqual(only("clients"));
    for (const [kind, id] of ids.filter(([kind]) => routes.includes(kind) && kind !== "clients")) {
      const { name, title } = (await call(`/${kind}/${id}`)).body.data;
      expect(name ?? title).toBe(writable.includes(kind) ? "B" : "A");
    }
  },
);

describe("in projects", () => {
  test("a task made through the Worker is safe from tokens for clients and for documents", async () => {
    const { call, callerWith } = await organizationIn("projects");
    const { data } = (await call("/tasks", { method: "POST", json: { title: "Plan", description: "Secret" } })).body;
    const other = await callerWith("client:read client:delete document:read document:update");
    for (const [route, init] of [
      ["clients"],
      ["clients", { method: "DELETE" }],
      ["documents"],
      ["documents", rename()],
    ]) {
      expect(await outcomeOf(other(`/${route}/${data.id}`, init))).toBe("not_found");
    }
    expect((await call(`/tasks/${data.id}`)).body).toEqual({ data });
  });

  test("beyond the oldest 500, a document that was created with a title alone can be read and given its content", async () => {
    const { add, call, callerWith } = await organizationIn("projects");
    for (let n = 0; n < 10; n++)
      await Promise.all(Array.from({ length: 50 }, () => add("documents", PROJECTS.documents)));
    const path = `/documents/${(await call("/documents", { method: "POST", json: { title: "A" } })).body.data.id}`;
    tables.forget("");
    expect(await outcomeOf((await callerWith("document:read"))(path))).toBe("ok");
    expect((await call(path, { method: "PATCH", json: { content: "Text" } })).body.data.content).toBe("Text");
  });

  test("a write shows a caller without the read scope only what it has written", async () => {
    const { add, callerWith } = await organizationIn("projects");
    const { id } = await add("clients", { ...PROJECTS.clients, notes: "Private", budget: "9", recordState: "active" });
    const writer = await callerWith("client:update client:create");
    const patch = async (json) => (await writer(`/clients/${id}`, { method: "PATCH", json })).body;
    expect(await patch({})).toEqual({ data: { id } });
    // The last two are right guesses, which the answer must not confirm.
    expect(
      await patch({ company: " Co ", email: "a@example.com", notes: "", budget: "9", recordState: "active" }),
    ).toEqual({
      data: { id, company: "Co", email: "[redacted-email]" },
      meta: { ignored: ["notes", "budget", "recordState"] },
    });
    const created = await writer("/clients", { method: "POST", json: { name: "New" } });
    expect(created.body).toEqual({ data: { id: expect.any(String), name: "New" } });
  });
});

test.each([
  ["projects", "engagements", "projects", PROJECTS.projects, []],
  ["projects", "contracts", "calendar", PROJECTS.calendar, []],
  ["projects", "leads", "clients", PROJECTS.clients, WRITES],
  ["estate", "leads", "clients", ESTATE.clients, WRITES],
])(
  "in %s, a row of %s with the very fields of %s is never asked for",
  async (edition, table, route, fields, writes) => {
    const { add, costOf } = await organizationIn(edition);
    const path = `/${route}/${(await add(table, fields)).id}`;
    expect(await costOf(path)).toEqual(["not_found", `GET /${route}?limit=10`]);
    for (const init of writes) expect(await costOf(path, init)).toEqual(["not_found"]);
    // The lease is over, and so a read would be sent ahead.
    advance(6 * SECOND);
    expect(await costOf(path)).toEqual(["not_found"]);
  },
);

test("the key's own row is not served", async () => {
  const { call } = await organizationIn("projects");
  expect(await outcomeOf(call(`/clients/${(await call("/me")).body.apiKeyId}`))).toBe("not_found");
});

describe.each(["estate", "projects"])("in %s, a client's table", (edition) => {
  test.each([
    ["a plain list", "/clients"],
    ["a search", "/clients?search=nobody"],
    ["a create", "/clients", { method: "POST", json: { name: "A" } }],
  ])("is learned from %s, and a read, an update and a delete then cost one call each", async (_, first, init) => {
    const { add, call, costOf } = await organizationIn(edition);
    expect(await outcomeOf(call(first, init))).toBe("ok");
    const path = `/clients/${(await add("clients", {})).id}`;
    expect(await costOf(path)).toEqual(["ok", `GET ${path}`]);
    for (const write of WRITES) expect(await costOf(path, write)).toEqual(["ok", `${write.method} ${path}`]);
  });

  test("is learned from the whole window when the oldest rows are deleted, and again after an hour", async () => {
    const { call, costOf, control, organization } = await organizationIn(edition, { clients: 11 });
    const ids = (await call("/clients")).body.data.map(({ id }) => id);
    for (const id of ids.slice(0, 10)) await control.deleteRecord(organization, id);
    const path = `/clients/${ids[10]}`;
    advance(HOUR);
    expect(await costOf(path)).toEqual(["ok", "GET /clients?limit=10", "GET /clients?limit=500", `GET ${path}`]);
    expect(await costOf(path)).toEqual(["ok", `GET ${path}`]);
  });
});

test("a list that is streamed shows its table too", async () => {
  const { add, call, costOf } = await organizationIn("projects");
  const { id } = await add("documents", { content: "a".repeat(1_100_000) });
  await call("/documents");
  expect(await costOf(`/documents/${id}`)).toEqual(["ok", `GET /documents/${id}`]);
});

test("reads by id that arrive together share one list", async () => {
  const { add, call, requests } = await organizationIn("estate");
  const { id } = await add("clients", {});
  await Promise.all(Array.from({ length: 5 }, () => call(`/clients/${id}`)));
  expect((await requests()).filter(({ path }) => path.includes("limit"))).toHaveLength(1);
});

test("with an empty list, the fields decide, and what a route by id gave teaches no table", async () => {
  const { add, call, costOf } = await organizationIn("estate", { clients: 0 });
  const [alike, unlike] = [await add("leads", ESTATE.clients), await add("leads", { name: "A" })];
  expect(await outcomeOf(call(`/clients/${alike.id}`, rename("clients")))).toBe("ok");
  expect(await outcomeOf(call(`/clients/${alike.id}`))).toBe("ok");
  const path = `/clients/${unlike.id}`;
  expect(await costOf(path)).toEqual(["not_found", `GET ${path}`, "GET /clients?limit=500"]);
  expect(await outcomeOf(call(`/clients/${(await add("clients", {})).id}`))).toBe("ok");
  expect(await outcomeOf(call(`/clients/${alike.id}`))).toBe("not_found");
});

test("a listed id whose checksum is wrong teaches no table", async () => {
  const { add, call, control, organization } = await organizationIn("estate");
  const [lead, client] = [await add("leads", ESTATE.clients), await add("clients", {})];
  const id = lead.id.slice(0, -1) + (lead.id.endsWith("0") ? "1" : "0");
  await control.addFault({ organization, endpoint: "api", patch: { data: [{ id }] } });
  expect((await call("/clients?limit=1")).body.data).toEqual([{ id }]);
  expect([await outcomeOf(call(`/clients/${lead.id}`)), await outcomeOf(call(`/clients/${client.id}`))]).toEqual([
    "not_found",
    "ok",
  ]);
});

test("an id that Qentrah takes in another spelling is judged by the record's own", async () => {
  const { add, call, control, organization } = await organizationIn("estate");
  const data = await add("leads", ESTATE.clients);
  await control.addFault({ organization, endpoint: "api", answer: { status: 200, body: { data } } });
  expect(await outcomeOf(call(`/clients/${data.id.toUpperCase()}`))).toBe("not_found");
});

test("with plain ids, a record that neither its fields nor its list prove is refused", async () => {
  const { add, call, control, organization, requests } = await organizationIn("projects", { plainIds: true });
  const data = await add("leads", PROJECTS.documents);
  for (const init of [undefined, rename()])
    expect(await outcomeOf(call(`/documents/${data.id}`, init))).toBe("not_found");
  expect((await requests()).filter(({ method }) => method !== "GET")).toEqual([]);
  // An id that is not of Convex's form does not make a spent quota a missing record.
  const answer = { status: 401, body: { error: "Server Error" } };
  await control.addFault({ organization, endpoint: "api", answer });
  expect(await outcomeOf(call(`/documents/${data.id}`))).toBe("upstream_error");
});

test("where Qentrah hides why a write failed, a missing record is a 404 and any other is not", async () => {
  const { call, control, organization } = await organizationIn("estate", { clients: 2 });
  const [gone, there] = (await call("/clients")).body.data;
  await control.deleteRecord(organization, gone.id);
  for (const init of WRITES) {
    for (const [{ id }, outcome] of [
      [gone, "not_found"],
      [there, "upstream_error"],
    ]) {
      await control.addFault({
        organization,
        endpoint: "api",
        answer: { status: 401, body: { error: "Server Error" } },
      });
      expect(await outcomeOf(call(`/clients/${id}`, init))).toBe(outcome);
    }
  }
});
