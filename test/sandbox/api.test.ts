import { describe, expect, it } from "vitest";
import { ALL_SCOPES, RESOURCE_SCOPES } from "../../sandbox/apps.ts";
import { convexId } from "../../sandbox/records/ids.ts";
import { ORGANIZATIONS, USERS } from "../../sandbox/standard-tenant.ts";
import { caller, newPartners, partner, read, useSharedSandbox } from "./partner.ts";

const sandbox = useSharedSandbox();

async function connected(given?: ReturnType<typeof partner>) {
  const app = given ?? (await newPartners(sandbox.url))[0];
  const { access_token } = await app.connect({ scope: ALL_SCOPES.join(" ") });
  return caller(sandbox.url, app.organization, access_token);
}

describe("reads", () => {
  it("describe the connection, with a row id as the organization's id", async () => {
    const { organization, call } = await connected();
    const { body, headers } = await call("/me");
    expect(Object.keys(body)).toEqual([
      "organizationId",
      "partnerAppId",
      "connectionId",
      "appName",
      "scopes",
      "organization",
    ]);
    expect(body).toMatchObject({ organizationId: organization, scopes: RESOURCE_SCOPES });
    expect(body.organization.id).not.toBe(organization);
    expect([...headers.keys()].filter((name) => /etag|cache|limit|access-control/.test(name))).toEqual([]);
  });

  it.each(["clients", "properties", "projects", "tasks", "calendar"])(
    "give %s in both languages, to their owner only",
    async (resource) => {
      const [mine, theirs] = [await connected(), await connected()];
      const rows = await mine.data(`/${resource}`);
      expect(rows[0]).toMatchObject({
        _id: rows[0].id,
        organizationId: mine.organization,
        createdAt: expect.any(Number),
      });
      expect(rows[0].name ?? rows[0].title).toMatch(/\p{Script=Latin}/u);
      expect(rows[1].name ?? rows[1].title).toMatch(/\p{Script=Arabic}/u);
      expect(await mine.data(`/${resource}/${rows[1].id}`)).toEqual(rows[1]);
      expect(await mine.data(`/${resource}/${convexId(7, new Uint8Array(16))}`)).toBeNull();
      for (const malformed of ["missing", "0".repeat(32), `${rows[1].id}0`]) {
        expect(await mine.refusal(`/${resource}/${malformed}`)).toMatch(/^401 .*Server Error$/);
      }
      expect(await theirs.data(`/${resource}/${rows[1].id}`)).toBeNull();
    },
  );

  it("give media only for a resource type and id together", async () => {
    const { data } = await connected();
    const [{ id }] = await data("/properties");
    expect(await data(`/media?resourceType=property&resourceId=${id}`)).toMatchObject([
      { kind: "image" },
      { kind: "document" },
    ]);
    expect(await data(`/media?resourceId=${id}`)).toEqual([]);
    expect(await data("/media?resourceType=property")).toEqual([]);
  });

  it("clamp the limit and ignore paging, search and filters", async () => {
    const { data } = await connected(partner(sandbox.url, USERS.owner.id, ORGANIZATIONS.large.id));
    for (const [limit, rows] of Object.entries({
      "": 25,
      many: 25,
      "0": 1,
      "-4": 1,
      "7.9": 7,
      "500": 500,
      "9999": 500,
    })) {
      expect(await data(`/clients?limit=${limit}`), limit).toHaveLength(rows);
    }
    const first = await data("/clients");
    expect(await data(`/clients?cursor=${first[24].id}&search=zzz&status=inactive`)).toEqual(first);
    expect(await data(`/clients?clientId=${first[3].id}`)).toEqual(first[3]);
  });

  it("show the awkward names on the preselected organization's first page", async () => {
    const { data } = await connected(partner(sandbox.url, USERS.owner.id, ORGANIZATIONS.main.id));
    const names = (await data("/clients")).map((client: { name: string }) => client.name).join();
    for (const pattern of [/[\u064B-\u0652]/, /أ/, /إ/, /آ/, /[٠-٩]/, /é/]) expect(names).toMatch(pattern);
    expect(names).not.toContain("<");
    expect((await (await connected()).data("/clients"))[4].name).toContain("<img ");
  });

  it("give a record of any kind on any by-id route", async () => {
    const { data } = await connected();
    const [client] = await data("/clients");
    for (const path of ["/tasks/", "/properties/", "/projects/", "/calendar/", "/tasks?taskId="]) {
      expect(await data(path + client.id), path).toEqual(client);
    }
  });

  it("list oldest first, with a different phone for each client and events around today", async () => {
    const { data } = await connected(partner(sandbox.url, USERS.owner.id, ORGANIZATIONS.large.id));
    const clients = await data("/clients?limit=500");
    const times = clients.map(({ createdAt }) => createdAt);
    expect(times).toEqual([...new Set(times)].sort());
    const lines = clients.map(({ phone }) =>
      phone
        .replace(/[٠-٩]/g, (digit) => digit.charCodeAt(0) - 0x660)
        .replace(/\D/g, "")
        .slice(-9),
    );
    expect(new Set(lines).size).toBe(500);
    for (const form of [/^05/, /^\+966/, /^٠٥/]) expect(clients.some(({ phone }) => form.test(phone))).toBe(true);
    const viewings = (await data("/calendar")).filter(({ type }) => type === "viewing");
    expect(new Set(viewings.map(({ startAt }) => startAt > Date.now()))).toEqual(new Set([true, false]));
  });

  it("ignore the limit in an early build", async () => {
    const app = await sandbox.control.createApp();
    await sandbox.control.setApp(app.clientId, { build: "early" });
    const { data } = await connected((await newPartners(sandbox.url, { app }))[0]);
    expect(await data("/clients?limit=2")).toHaveLength(25);
  });

  it("list an added record last, with its unknown fields", async () => {
    const { organization, data } = await connected();
    const record = await sandbox.control.addRecord(organization, "properties", { title: "New", extra: [1] });
    expect(record).toMatchObject({ title: "New", extra: [1], organizationId: organization });
    expect((await data("/properties")).at(-1)).toEqual(record);
  });

  it("hold as many clients as the tenant was given", async () => {
    for (const clients of [0, 3]) {
      const { data } = await connected((await newPartners(sandbox.url, { clients }))[0]);
      expect(await data("/clients")).toHaveLength(clients);
    }
  });
});

describe("writes", () => {
  it("create a client each time, and keep a field that is patched to an empty string", async () => {
    const { organization, data } = await connected();
    const create = () => data("/clients", "POST", { name: "هند", phone: "1", organizationId: "other" });
    const [first, second] = [await create(), await create()];
    expect(first).toMatchObject({ organizationId: organization, status: "active" });
    await data(`/clients/${first.id}`, "PATCH", { name: "Hind", phone: "", id: "other" });
    expect((await data("/clients?limit=500")).slice(-2)).toMatchObject([
      { id: first.id, name: "Hind", phone: "1" },
      second,
    ]);
  });

  it("name a nameless client, trim text, and ignore unknown fields and visibility", async () => {
    const { data } = await connected();
    const body = { visibility: "public", extra: 1, budget: 5, issue: " late ", pipelineOrder: "2" };
    const client = await data("/clients", "POST", body);
    const expected = { name: "Partner client", visibility: "private", budget: "", issue: "late", pipelineOrder: 2 };
    expect(client).toMatchObject(expected);
    const patched = await data(`/clients/${client.id}`, "PATCH", body);
    expect(patched).toMatchObject(expected);
    expect(patched).not.toHaveProperty("extra");
  });

  it("reach a record of another kind, where its table can hold the change", async () => {
    const { data, refusal } = await connected();
    const [[project], [task]] = [await data("/projects"), await data("/tasks")];
    await data(`/clients/${project.id}`, "PATCH", { name: "Renamed" });
    expect((await data("/projects"))[0].name).toBe("Renamed");
    expect(await refusal(`/clients/${task.id}`, "PATCH", { name: "No" })).toMatch(/^401 .*schema/);
    expect(await data(`/clients/${task.id}`, "DELETE")).toEqual({ deleted: true });
    expect(await data(`/tasks/${task.id}`)).toBeNull();
  });

  it("remove deleted rows after the limit", async () => {
    const { data, refusal } = await connected();
    const [{ id }] = await data("/clients");
    expect(await data(`/clients/${id}`, "DELETE")).toEqual({ deleted: true });
    expect(await data("/clients")).toHaveLength(24);
    expect(await data(`/clients/${id}`)).toBeNull();
    expect(await refusal(`/clients/${id}`, "DELETE")).toBe("401 Client was not found.");
    expect(await refusal(`/clients/${id}`, "PATCH", { name: "Back" })).toBe("401 Client was not found.");
  });
});

describe("errors", () => {
  it("turn an exception in a handler into a 401 with its text", async () => {
    const { refusal } = await connected();
    expect(await refusal("/clients", "POST", { status: "lost" })).toMatch(/^401 .*does not match the schema/);
  });

  it("hold a token to the scopes of the connection's latest consent", async () => {
    const [app] = await newPartners(sandbox.url);
    const { refusal } = await connected(app);
    await app.connect();
    expect(await refusal("/tasks")).toBe("403 scope_denied");
  });

  it("are Qentrah's sentences", async () => {
    const [app, other] = await newPartners(sandbox.url);
    const [mine, theirs] = [(await app.connect()).access_token, (await other.connect()).access_token];
    const mismatched = mine.replace(/[^.]+$/, theirs.split(".")[2]);
    const answers = await Promise.all([
      read(fetch(`${sandbox.url}/api/v1/partner/organizations/${app.organization}/me`)),
      app.api(mismatched, "/me"),
      app.api(theirs, "/me"),
      app.api(mine, "/tasks"),
      app.api(mine, "/clients/any", "DELETE"),
    ]);
    expect(answers.map(({ status, body }) => [status, body.error])).toEqual([
      [401, "Bearer token is required."],
      [401, "signature verification failed"],
      [403, "Token organization does not match this route."],
      [401, "invalid scope task:read"],
      [401, "invalid scope client:delete"],
    ]);
  });

  it("end when a paused connection is resumed", async () => {
    const { organization, call } = await connected();
    await sandbox.control.setConnection(organization, "paused");
    expect((await call("/me")).body).toEqual({ error: "paused" });
    await sandbox.control.setConnection(organization, "active");
    expect((await call("/me")).status).toBe(200);
  });
});
