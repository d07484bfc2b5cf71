import { expect, test } from "vitest";
import { configure, connect, newBrowser, sandbox } from "../support/edge.ts";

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
  const data = { id: "a1", ...fields };
  await sandbox.addFault({ organization, endpoint: "api", patch: { data } });
  expect((await browser.call(`/api/qentrah/${kind}/a1`)).body).toEqual({ data });
});

test.each([["client:read"], ["task:read"]])("with %s, a write or delete does not hit a project", async (scope) => {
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
  expect((await reader.call(`/api/qentrah/projects/${project.id}`)).body.data).toEqual(project);
});

test.each(["client:update client:delete", "client:read client:update client:delete"])(
  "with %s, a missing client is a 404",
  async (scopes) => {
    configure({ QENTRAH_SCOPES: scopes });
    const { browser } = await connect({ clients: 0 });
    for (const init of WRITES) expect(await browser.outcome("/api/qentrah/clients/missing", init)).toBe("not_found");
  },
);
