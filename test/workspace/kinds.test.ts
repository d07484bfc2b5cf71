import { describe, expect, test } from "vitest";
import { newService, outcomeOf, withBearer } from "../support/agents.ts";
import { configure, connect, newBrowser, sandbox, seen } from "../support/edge.ts";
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
  const data = { id: "a1".repeat(16), ...fields };
  await sandbox.addFault({ organization, endpoint: "api", patch: { data } });
  expect((await browser.call(`/api/qentrah/${kind}/${data.id}`)).body).toEqual({ data });
});

test.each([["client:read"], ["task:read"], ["organization:read"]])(
  "with %s, a write or delete does not hit a project",
  async (scope) => {
    const { browser: reader, user, organization } = await connect({ clients: 1 });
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
      // With no scope to read by, the only way to look is an update of no fields.
      ...(scope === "organization:read" && { updatedAt: expect.any(Number) }),
    });
  },
);

test.each(["client:update client:delete", "client:read client:update client:delete"])(
  "with %s, a missing client is a 404",
  async (scopes) => {
    configure({ QENTRAH_SCOPES: scopes });
    const { browser } = await connect({ clients: 0 });
    for (const init of WRITES) expect(await browser.outcome("/api/qentrah/clients/missing", init)).toBe("not_found");
  },
);

test("a connection that can neither read nor update cannot check a delete, and is told so", async () => {
  configure({ QENTRAH_SCOPES: "client:delete" });
  const { browser, organization } = await connect({ clients: 0 });
  const { id } = await sandbox.addRecord(organization, "tasks", { title: "Call" });
  const { status, body } = await browser.call(`/api/qentrah/clients/${id}`, { method: "DELETE" });
  expect([status, body.message, await seen(organization, "api")]).toEqual([
    403,
    expect.stringContaining("client:read"),
    [],
  ]);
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
  "organization:read client:read client:update client:delete property:read project:read task:read calendar:read media:read";
const PROJECTS_SCOPES =
  "organization:read client:read client:create client:update client:delete task:read task:create task:update document:read document:create document:update project:read calendar:read media:read";

/** An organization of the edition, with every scope, and a way to call it with fewer. */
async function organizationIn(edition, more = {}) {
  const { control, settings } = editionOf(edition);
  const scopes = edition === "projects" ? PROJECTS_SCOPES : ESTATE_SCOPES;
  configure({ ...settings, QENTRAH_SCOPES: scopes, AGENT_ACCESS: "true", ...more });
  const { users, organizations } = await control.createTenant({ clients: 1 });
  const [browser, [user], [organization]] = [newBrowser(), users, organizations];
  if (edition === "projects") await pasteKey(browser, organization, await control.createKey(organization));
  else await browser.finish(await control.consent(await browser.start(), { user, organization }));

  async function callerWith(scope) {
    const service = await newService({ scope, organizations: [organization] });
    const { access_token } = (await service.credentials()).body;
    return (path, init) => withBearer(access_token, `/api/qentrah/organizations/${organization}${path}`, init);
  }
  return {
    control,
    organization,
    callerWith,
    call: (path, init) => browser.call(`/api/qentrah${path}`, init),
    add: (kind, fields) => control.addRecord(organization, kind, fields),
    requests: async () => (await control.requests(organization)).filter(({ endpoint }) => endpoint === "api"),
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
])("in %s, %s of each kind is read and written on its own route alone", async (edition, _, records, writable) => {
  const { add, call, callerWith } = await organizationIn(edition);
  const ids = [["me", (await call("/me")).body.organization.id]];
  for (const [kind, fields] of Object.entries(records)) ids.push([kind, (await add(kind, fields)).id]);
  const outcomes = (send, route, init) => Promise.all(ids.map(([, id]) => outcomeOf(send(`/${route}/${id}`, init))));
  const only = (route) => ids.map(([kind]) => (kind === route ? "ok" : "not_found"));

  const routes = Object.keys(records).filter((kind) => kind !== "media");
  for (const route of routes) {
    expect(await outcomes(await callerWith(`${ONE[route]}:read`), route), route).toEqual(only(route));
    // Nothing lists a file by itself, so one with only a name can be told from a client by nobody.
    const wide = (await outcomes(call, route)).filter((_, n) => ids[n][0] !== "media" || records.media.url === "");
    expect(wide, route).toEqual(only(route).slice(0, wide.length));
  }
  for (const route of writable) expect(await outcomes(call, route, rename(route)), route).toEqual(only(route));
  expect(await outcomes(call, "clients", { method: "DELETE" })).toEqual(only("clients"));
  for (const [kind, id] of ids.filter(([kind]) => routes.includes(kind) && kind !== "clients")) {
    const { name, title } = (await call(`/${kind}/${id}`)).body.data;
    expect(name ?? title).toBe(writable.includes(kind) ? "B" : "A");
  }
});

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

  test("a record that proves its kind costs no list, and one that cannot costs one", async () => {
    const { add, call, requests } = await organizationIn("projects");
    const costOf = async (kind, fields) => {
      const [{ id }, before] = [await add(kind, fields), (await requests()).length];
      return [await outcomeOf(call(`/${kind}/${id}`)), (await requests()).length - before];
    };
    for (const kind of ["clients", "tasks", "projects", "calendar"])
      expect(await costOf(kind, PROJECTS[kind])).toEqual(["ok", 1]);
    expect(await costOf("documents", { ...PROJECTS.documents, content: "" })).toEqual(["ok", 1]);
    expect(await costOf("documents", PROJECTS.documents)).toEqual(["ok", 2]);
  });

  test("past the list's end, an unproven record is not written, and is read only with each scope it could need", async () => {
    const { add, call, callerWith, requests } = await organizationIn("projects", { READ_CACHE_SECONDS: "60" });
    for (let n = 0; n < 10; n++)
      await Promise.all(Array.from({ length: 50 }, () => add("documents", PROJECTS.documents)));
    const path = `/documents/${(await add("documents", PROJECTS.documents)).id}`;
    expect(await outcomeOf((await callerWith("document:read task:read"))(path))).toBe("ok");
    const before = (await requests()).length;
    expect(await outcomeOf((await callerWith("document:read"))(path))).toBe("not_found");
    expect(await requests(), "the second caller met the cached answer").toHaveLength(before);
    expect((await call(path, rename())).body).toMatchObject({
      error: "not_found",
      message: expect.stringContaining("Nothing was changed"),
    });
    expect((await requests()).filter(({ method }) => method !== "GET")).toEqual([]);

    const proven = await add("documents", { ...PROJECTS.documents, content: "Text" });
    expect(await outcomeOf(call(`/documents/${proven.id}`, rename()))).toBe("ok");
  });

  test.each([
    ["a deal", "tasks", { title: "A", stage: "lead", status: "open", priority: "normal", ownerUserId: "u" }],
    ["a space", "clients", { name: "A", slug: "a", visibility: "private" }],
    ["a follow-up", "documents", { title: "A", followUpDate: 1, status: "past", visibility: "team" }],
    ["an old folder", "projects", { name: "A", _creationTime: 1 }],
  ])("%s, which no scope covers, is not served under %s", async (_, route, fields) => {
    const { call, control, organization } = await organizationIn("projects");
    await control.addFault({
      organization,
      endpoint: "api",
      answer: { status: 200, body: { data: { id: "a1", ...fields } } },
    });
    expect(await outcomeOf(call(`/${route}/a1`))).toBe("not_found");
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
