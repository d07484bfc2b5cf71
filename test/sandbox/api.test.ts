import { describe, expect, it } from "vitest";
import { ALL_SCOPES } from "../../sandbox/apps.ts";
import { ORGANIZATIONS, USERS } from "../../sandbox/standard-tenant.ts";
import { newPartners, partner, read, useSandbox } from "./partner.ts";

const sandbox = useSandbox();

async function connected(given?: ReturnType<typeof partner>) {
  const app = given ?? (await newPartners(sandbox.url))[0];
  const { access_token } = await app.connect({ scope: ALL_SCOPES.join(" ") });
  const call = (path: string, method?: string, body?: object) => app.api(access_token, path, method, body);
  const data = async (path: string, method?: string, body?: object) => {
    const answer = await call(path, method, body);
    expect(answer.status).toBe(200);
    return answer.body.data;
  };
  return { organization: app.organization, call, data };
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
    expect(body).toMatchObject({ organizationId: organization, scopes: ALL_SCOPES });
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
      expect(await mine.data(`/${resource}/missing`)).toBeNull();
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
    for (const pattern of [/<img /, /[\u064B-\u0652]/, /أ/, /إ/, /آ/, /[٠-٩]/, /é/]) expect(names).toMatch(pattern);
  });

  it("list an added record first, with its unknown fields", async () => {
    const { organization, data } = await connected();
    const record = await sandbox.control.addRecord(organization, "properties", { title: "New", extra: [1] });
    expect(record).toMatchObject({ title: "New", extra: [1], organizationId: organization });
    expect(await data("/properties?limit=1")).toEqual([record]);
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
    expect(await data("/clients?limit=2")).toMatchObject([second, { id: first.id, name: "Hind", phone: "1" }]);
  });

  it("remove deleted rows after the limit", async () => {
    const { data } = await connected();
    const [{ id }] = await data("/clients");
    expect(await data(`/clients/${id}`, "DELETE")).toEqual({ deleted: true });
    expect(await data("/clients")).toHaveLength(24);
    expect(await data(`/clients/${id}`)).toBeNull();
    expect(await data(`/clients/${id}`, "DELETE")).toBeNull();
    expect(await data(`/clients/${id}`, "PATCH", { name: "Back" })).toBeNull();
  });

  it("take an inbound event once, and upsert by external id", async () => {
    const { call, data } = await connected();
    const send = async (eventId: string, name: string) => {
      const event = { eventId, eventType: "client.upsert", occurredAt: Date.now(), data: { externalId: "x1", name } };
      return (await call("/webhooks/inbound", "POST", event)).body.result;
    };
    expect(await send("e1", "First")).toEqual({ accepted: true, duplicate: false, eventId: "e1" });
    await send("e2", "Second");
    expect(await send("e1", "First")).toEqual({ accepted: true, duplicate: true, eventId: "e1" });
    const clients = await data("/clients?limit=500");
    expect([clients.length, clients[0].name]).toEqual([31, "Second"]);
  });
});

describe("errors", () => {
  it("turn an exception in a handler into a 401 with its text", async () => {
    const { call } = await connected();
    expect(await call("/clients", "POST", {})).toMatchObject({
      status: 401,
      body: { error: "Client name is required." },
    });
    expect(await call("/webhooks/inbound", "POST", {})).toMatchObject({
      status: 401,
      body: { error: "The event has no valid eventId." },
    });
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
      [403, "invalid scope task:read"],
      [403, "invalid scope client:delete"],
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
