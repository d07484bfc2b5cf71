import { expect, test, vi } from "vitest";
import { configure, connect, newBrowser, sandbox, seen, whenHeld } from "../support/edge.ts";

const apiFault = (organization, fault) => sandbox.addFault({ organization, endpoint: "api", ...fault });

test.each(["clients", "properties", "projects", "tasks", "calendar"])(
  "%s are listed and read by id",
  async (resource) => {
    const { browser, organization } = await connect();
    const record = await sandbox.addRecord(organization, resource, { fieldFromTheFuture: ["قيمة"] });
    for (const prefix of ["/api/qentrah", `/api/qentrah/organizations/${organization}`]) {
      const list = await browser.call(`${prefix}/${resource}?limit=500`);
      expect([Object.keys(list.body), list.body.data.at(-1)]).toEqual([["data", "meta"], record]);
      expect(list.headers.get("Cache-Control")).toBe("no-store");
      expect((await browser.call(`${prefix}/${resource}/${record.id}`)).body).toEqual({ data: record });
      expect(await browser.call(`${prefix}/${resource}/missing`)).toMatchObject({
        status: 404,
        body: { error: "not_found" },
      });
    }
  },
);

test("media are listed under their parent", async () => {
  const { browser, organization } = await connect();
  const record = await sandbox.addRecord(organization, "media", {
    resourceType: "task",
    resourceId: "t1",
    kind: "video",
  });
  const list = async (query) => (await browser.call(`/api/qentrah/media?resourceType=task&resourceId=t1${query}`)).body;
  expect(await list("")).toEqual({ data: [record] });
  expect(await list("&kind=image")).toEqual({ data: [], meta: { scanned: 1, matched: 0, partial: false } });
});

const MISTAKES = [
  ["/clients?limit=0", "limit must be a whole number from 1 to 500"],
  ["/clients?limit=501", "limit must be a whole number from 1 to 500"],
  ["/clients?limit=1.5", "limit must be a whole number from 1 to 500"],
  ["/clients?limit=1e2", "limit must be a whole number from 1 to 500"],
  ["/clients?limit=", "limit must be a whole number from 1 to 500"],
  ["/clients?limit=1&limit=2", "limit was given more than once"],
  ["/clients?cursor=abc", "Qentrah has no paging"],
  [
    "/clients?clientId=abc",
    "Known here: limit, search, type, status, pipelineStage, priority, ageMin, ageMax, budgetMin",
  ],
  ["/clients?__proto__=x", "unknown parameter"],
  ["/clients?status=actve", "status must be one of: active, inactive."],
  ["/clients/abc?id=other", "takes no query parameters"],
  ["/media?resourceType=task", "resourceId is required"],
  ["/media?resourceType=task&resourceId=a%26limit%3D1", "resourceId must be"],
  ["/clients/..%2Fme", "id must be"],
  ["/clients/a%3Flimit%3D1", "id must be"],
  ["/clients/a%23b", "id must be"],
  ["/clients/a%0A", "id must be"],
  ["/clients/%252e%252e", "id must be"],
  ["/clients/%E0%A4%A", "id must be percent-encoded"],
  ["/organizations/metrics%3Atotals/me", "organizationId must be"],
];

test("a wrong address is a 400 that says why, and never reaches Qentrah", async () => {
  const { browser, organization } = await connect({ clients: 1 });
  for (const [path, why] of MISTAKES) {
    const { status, body } = await browser.call(`/api/qentrah${path}`);
    expect
      .soft([status, body.error, body.message], path)
      .toEqual([400, "invalid_request", expect.stringContaining(why)]);
  }
  expect(await seen(organization, "api")).toEqual([]);
});

test("unknown routes and methods are refused in our own shape", async () => {
  const browser = newBrowser();
  for (const path of ["/api/qentrah/webhooks/inbound", "/api/qentrah/media/m1", "/api/auth/qentrah/x", "/api/other"]) {
    expect(await browser.call(path)).toMatchObject({ status: 404, body: { error: "not_found", action: "none" } });
  }
  const refused = await browser.call("/api/qentrah/properties/p1", { method: "DELETE" });
  expect([refused.status, refused.body.error, refused.headers.get("Allow")]).toEqual([
    405,
    "method_not_allowed",
    "GET",
  ]);
  expect(await browser.outcome("/api/auth/qentrah/logout")).toBe("method_not_allowed");
});

test("a missing scope is named, with no call to Qentrah", async () => {
  configure({ QENTRAH_SCOPES: "" });
  const { browser, organization } = await connect();
  const { status, body } = await browser.call("/api/qentrah/tasks");
  expect([status, body.error]).toEqual([403, "scope_denied"]);
  expect(body.message).toContain("task:read");
  expect(await seen(organization, "api")).toEqual([]);
});

test("one organization never reads another's data", async () => {
  const [ours, theirs] = [await connect(), await connect()];
  const secret = await sandbox.addRecord(theirs.organization, "clients", { name: "Theirs" });
  const owners = async ({ browser }) =>
    new Set((await browser.call("/api/qentrah/clients")).body.data.map((row) => row.organizationId));
  expect(await Promise.all([ours, theirs, ours, theirs].map(owners))).toEqual(
    [ours, theirs, ours, theirs].map(({ organization }) => new Set([organization])),
  );
  expect(await ours.browser.outcome(`/api/qentrah/organizations/${theirs.organization}/clients`)).toBe(
    "wrong_organization",
  );
  expect(await ours.browser.outcome(`/api/qentrah/clients/${secret.id}`)).toBe("not_found");
});

test("Qentrah never gets the browser's headers, nor the browser Qentrah's", async () => {
  const { browser, organization } = await connect();
  await apiFault(organization, {
    headers: { "Set-Cookie": "theirs=1", "X-Internal": "1", "Access-Control-Allow-Origin": "*" },
  });
  const { headers } = await browser.call("/api/qentrah/clients", {
    headers: { "X-Mine": "1", Referer: "https://a.example/" },
  });
  expect([...headers.keys()]).toEqual(["cache-control", "content-type", "x-content-type-options", "x-request-id"]);
  const sent = (await sandbox.requests(organization)).flatMap((request) => Object.keys(request.headers));
  expect(sent).toContain("authorization");
  expect(sent.filter((name) => ["cookie", "x-mine", "referer", "origin"].includes(name))).toEqual([]);
});

test("a gzip answer arrives whole", async () => {
  const { browser, organization } = await connect({ clients: 520 });
  await apiFault(organization, { gzip: true, times: 2 });
  const { body, headers } = await browser.call("/api/qentrah/clients?limit=500");
  expect([body.data.length, headers.get("Content-Encoding")]).toEqual([500, null]);
  expect((await browser.call("/api/qentrah/clients?search=")).body.meta.scanned).toBe(500);
});

test.each([
  ["a redirect", { status: 302, headers: { Location: "/control/" } }],
  ["a page", { status: 200, body: "<script>alert(1)</script>", headers: { "Content-Type": "text/html" } }],
])("%s from Qentrah is an error, and is not followed or shown", async (_, answer) => {
  const { browser, organization } = await connect();
  await apiFault(organization, { answer });
  expect(await browser.call("/api/qentrah/clients")).toMatchObject({ status: 502, body: { error: "upstream_error" } });
});

test.each([
  [{ answer: { status: 502 } }],
  [{ answer: { status: 503 } }],
  [{ answer: { status: 523 } }],
  [{ drop: "before" }],
])("a read that meets %j is tried once more, and only once", async (fault) => {
  const { browser, organization } = await connect();
  // workerd itself resends a GET whose kept-alive connection is dropped, so the calls are counted on our side.
  const fetching = vi.spyOn(globalThis, "fetch");
  const calls = () => fetching.mock.calls.filter(([url]) => String(url).includes("/api/v1/partner/")).length;
  await apiFault(organization, { ...fault, times: 1000 });
  expect([await browser.outcome(), calls()]).toEqual(["upstream_error", 2]);
  await sandbox.clearFaults(organization);
  await apiFault(organization, fault);
  expect(await browser.outcome()).toBe("ok");
});

test.each(["Retry-After", "X-Retry-After"])("Qentrah's 429 is passed on with its %s", async (name) => {
  const { browser, organization } = await connect();
  await apiFault(organization, { answer: { status: 429, headers: { [name]: "17" } } });
  const { status, body, headers } = await browser.call("/api/qentrah/me");
  expect([status, body.error, headers.get("Retry-After")]).toEqual([429, "rate_limited", "17"]);
  expect(await seen(organization, "api")).toHaveLength(1);
});

test("an answer to an older authorization changes nothing", async () => {
  const { browser, user, organization } = await connect();
  await apiFault(organization, { hold: "before", answer: { status: 401, body: { error: "revoked" } } });
  const slow = browser.outcome();
  await whenHeld(organization);
  const colleague = newBrowser();
  await colleague.authorize(user, organization);
  await sandbox.release(organization);
  await slow;
  expect([await browser.outcome(), await colleague.outcome()]).toEqual(["ok", "ok"]);
});
