import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, expect, test } from "vitest";
import { editions } from "../../src/editions/index.ts";
import { operationsOf } from "../../src/qentrah/operations.ts";
import { describeInBrowser } from "../support/chromium.ts";
import { sandbox, seen } from "../support/stack.ts";
import { consent, newPage, newTenant, useSite } from "../web/visitor.ts";
import { bundleClient } from "./bundle.ts";

const operations = operationsOf(editions.estate);
describeInBrowser("a SPA on another origin of the same site", () => {
  const servers = [];
  let spa = "";
  let stranger = "";

  async function serveSpa(code) {
    const server = createServer((request, response) => {
      const script = request.url === "/client.js";
      response.setHeader("Content-Type", script ? "text/javascript" : "text/html");
      response.end(
        script
          ? code
          : `<!doctype html><script type="module">
        import { createQentrahClient, QentrahError } from "/client.js";
        window.qentrah = createQentrahClient({ baseUrl: "${site.stack.url}" });
        window.failureOf = (call) => call.then(
          () => "no failure",
          (error) => ({ ...error, name: error.name, message: error.message, ours: error instanceof QentrahError }),
        );
      </script>`,
      );
    });
    servers.push(server);
    await once(server.listen(0, "127.0.0.1"), "listening");
    return `http://localhost:${server.address().port}`;
  }

  const site = useSite(async () => {
    const { code } = await bundleClient();
    [spa, stranger] = await Promise.all([serveSpa(code), serveSpa(code)]);
    return { ALLOWED_ORIGINS: spa };
  });
  afterAll(() => {
    for (const server of servers) server.close().closeAllConnections();
  });

  async function authorize(page, tenant, options, decision) {
    await page.evaluate((given) => qentrah.authorize(given), options);
    await consent(page, tenant, decision);
  }

  async function connected(tenantOptions) {
    const [page, tenant] = await Promise.all([newPage(site), newTenant(tenantOptions)]);
    await page.goto(`${spa}/deals/7?tab=a%20b#notes`);
    await authorize(page, tenant);
    return { page, ...tenant };
  }

  test("authorize comes back to the page that it left, and logout ends the session", async () => {
    const { page, organization } = await connected();
    expect(page.url()).toBe(`${spa}/deals/7?tab=a%20b#notes`);
    expect(await page.evaluate(() => qentrah.takeCallbackError())).toBeNull();
    expect(await page.evaluate(() => qentrah.session())).toMatchObject({
      status: "connected",
      organizationId: organization,
    });
    await page.evaluate(() => qentrah.logout());
    expect(await page.evaluate(() => qentrah.session())).toMatchObject({ status: "disconnected" });
  });

  test("a relative returnTo is on the SPA's origin, where a denial can be read once", async () => {
    const page = await newPage(site);
    await page.goto(spa);
    await authorize(page, await newTenant(), { returnTo: "/done?x=1" }, "Deny");
    const twice = await page.evaluate(() => [qentrah.takeCallbackError(), qentrah.takeCallbackError(), location.href]);
    expect(twice).toEqual(["access_denied", null, `${spa}/done?x=1`]);
  });

  test("every operation in the table is reached through the client", async () => {
    const { page, organization } = await connected();
    const call = (resource, kind, ...input) =>
      page.evaluate(([name, method, given]) => qentrah[name][method](...given), [resource, kind, input]);
    const requests = [];
    page.on("request", (request) => requests.push(`${request.method()} ${new URL(request.url()).pathname}`));

    for (const { kind, resource, method, path, row, output } of operations) {
      const id = path.includes(":") ? (await call(resource, "list")).data[0].id : undefined;
      const parent = row.parent
        ? { resourceType: "client", resourceId: (await call("clients", "list")).data[0].id }
        : undefined;
      const fields = { name: "Made up" };
      const input = {
        list: [parent],
        get: [id],
        create: [fields],
        update: [id, fields],
        delete: [id],
        upsert: [id, fields],
      };
      const answer = await (kind === "me" ? page.evaluate(() => qentrah.me()) : call(resource, kind, ...input[kind]));
      expect(requests.at(-1)).toBe(`${method} /api/qentrah${path.replace(/:\w+/, id)}`);
      expect(output.safeParse(answer).error).toBeUndefined();
    }
    expect((await seen(organization, "api")).length).toBeGreaterThanOrEqual(operations.length);
  });

  test("writes take effect, and an upsert with one key takes effect once", async () => {
    const { page } = await connected({ clients: 0 });
    const outcome = await page.evaluate(async () => {
      const { id } = (await qentrah.clients.create({ name: "ليلى" })).data;
      await qentrah.clients.update(id, { priority: "urgent" });
      const urgent = await qentrah.clients.list({ priority: "urgent" });
      await qentrah.clients.delete(id);
      const upsert = () => qentrah.clients.upsert("crm/7 ?#é", { name: "Omar" }, { idempotencyKey: "key-1" });
      const upserts = [await upsert(), await upsert()];
      return { urgent, upserts, gone: await failureOf(qentrah.clients.get(id)), all: await qentrah.clients.list() };
    });
    expect(outcome).toMatchObject({
      urgent: { data: [{ name: "ليلى" }], meta: { matched: 1 } },
      upserts: [{ result: { duplicate: false } }, { result: { duplicate: true } }],
      gone: { code: "not_found", status: 404 },
      all: { data: [{ name: "Omar" }] },
    });
  });

  test("another held organization is read and disconnected by name", async () => {
    const { page, user, organizations } = await connected({ organizations: 2 });
    const [first, second] = organizations;
    await authorize(page, { user, organization: second });
    const outcome = await page.evaluate(async (id) => {
      const named = qentrah.forOrganization(id);
      const read = [(await named.me()).organizationId, (await qentrah.me()).organizationId];
      await named.disconnect();
      return [...read, (await failureOf(named.me())).code, (await qentrah.me()).organizationId];
    }, first);
    expect(outcome).toEqual([first, second, "wrong_organization", second]);
  });

  test("an error carries its code, action, status, sentence, link and wait", async () => {
    const { page, organization } = await connected();
    expect(await page.evaluate(() => failureOf(qentrah.clients.get("a/b")))).toMatchObject({
      code: "invalid_request",
      status: 400,
      action: "none",
    });

    await sandbox.addFault({ organization, endpoint: "api", answer: { status: 429, headers: { "Retry-After": "7" } } });
    expect(await page.evaluate(() => failureOf(qentrah.me()))).toMatchObject({ action: "retry", retryAfter: 7 });

    await sandbox.setConnection(organization, "expired");
    expect(await page.evaluate(() => failureOf(qentrah.me()))).toEqual({
      ours: true,
      name: "QentrahError",
      code: "connection_expired",
      action: "reconnect",
      status: 401,
      message: "The connection to Qentrah has expired. Reconnect to continue.",
      authorizeUrl: `${site.stack.url}/api/auth/qentrah/start`,
    });
  });

  test("an abort stays an AbortError", async () => {
    const { page, organization } = await connected();
    await sandbox.addFault({ organization, endpoint: "api", hold: "before" });
    await page.evaluate(() => {
      window.controller = new AbortController();
      window.outcome = failureOf(qentrah.clients.list({}, { signal: controller.signal }));
    });
    await expect.poll(async () => (await seen(organization, "api")).some(({ held }) => held)).toBe(true);
    await page.evaluate(() => controller.abort());
    expect(await page.evaluate(() => outcome)).toMatchObject({ name: "AbortError", ours: false });
    await sandbox.release(organization);
  });

  test("an origin that is not allowed gets a network_error, and changes nothing", async () => {
    const { page } = await connected();
    await page.goto(stranger);
    for (const method of ["me", "logout", "disconnect"]) {
      const failure = await page.evaluate((name) => failureOf(qentrah[name]()), method);
      expect(failure).toMatchObject({ ours: true, code: "network_error", status: 0 });
    }
    await page.goto(spa);
    expect((await page.evaluate(() => qentrah.session())).status).toBe("connected");
  });
});
