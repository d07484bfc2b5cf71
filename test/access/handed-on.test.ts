import { createExecutionContext } from "cloudflare:test";
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { validator } from "hono/validator";
import { describe, expect, test } from "vitest";
import worker, { admitMembers, bindToAccount, createApp } from "../../src/index.ts";
import { Browser, connectTenant } from "../support/browser.ts";
import { APP_URL, connect, currentEnv, SETTINGS } from "../support/edge.ts";
import { visitorOf } from "../support/host-app.ts";

const GUARDS = {
  admitMembers: (who, teamId) => admitMembers(() => who() && { teamId, accountId: who(), manages: true }),
  bindToAccount: (who) => bindToAccount(who),
};
const ours = createApp();
const ownContext = (c) => ({ waitUntil: (work) => c.executionCtx.waitUntil(work) });
const altered = (c) => new Request(c.req.raw, { headers: [...c.req.raw.headers, ["X-More", "1"]] });

describe.each(Object.keys(GUARDS))("with our app called through fetch(), %s", (guard) => {
  /** A browser whose `account` is signed in at an app that hands each request on by `handOn`. */
  function visitor(handOn) {
    const app = new Hono()
      .use(GUARDS[guard](() => browser.account, crypto.randomUUID()))
      .all("*", (c) => browser.handOn(c));
    const browser = Object.assign(visitorOf(app), { account: "amal", handOn });
    return browser;
  }
  const plainly = (c) => ours.fetch(c.req.raw, c.env, c.executionCtx);

  test.each([
    ["the request", plainly],
    ["the request, for the whole Worker", (c) => worker.fetch(c.req.raw, c.env, c.executionCtx)],
    ["the request and a context of the app's own", (c) => ours.fetch(c.req.raw, { ...c.env }, ownContext(c))],
    ["a copy", (c) => ours.fetch(new Request(c.req.raw), c.env, c.executionCtx)],
    ["a clone and a wrapped context", (c) => ours.fetch(c.req.raw.clone(), c.env, wrapped(c.executionCtx))],
    ["a copy, by way of a third app", (c) => third.fetch(new Request(c.req.raw), c.env, c.executionCtx)],
  ])("holds for %s", async (_, handOn) => {
    const { browser } = await connectTenant(visitor(handOn));
    expect(await browser.outcome()).toBe("ok");
    browser.account = undefined;
    expect(await browser.outcome()).toBe("connection_not_found");
    if (guard === "admitMembers") expect(await browser.outcome("/api/auth/qentrah/start")).toBe("manager_required");
  });
  const third = new Hono().all("*", plainly);
  const wrapped = (context) =>
    new Proxy(context, { get: (target, name) => (name === "waitUntil" ? target[name].bind(target) : target[name]) });

  test.each([
    ["an altered copy", (c) => ours.fetch(altered(c), c.env, c.executionCtx), guard],
    [
      "a copy and a context of the app's own",
      (c) => ours.fetch(new Request(c.req.raw), c.env, ownContext(c)),
      "c.req.raw",
    ],
    ["a copy and no context", (c) => ours.fetch(new Request(c.req.raw), c.env), "c.executionCtx"],
  ])("fails and names the cause for %s", async (_, handOn, cause) => {
    const { browser } = await connectTenant(visitor(plainly));
    Object.assign(browser, { handOn, account: undefined });
    for (const path of ["/api/qentrah/me", "/api/auth/qentrah/start", "/api/auth/qentrah/session"]) {
      const { body } = await browser.call(path);
      expect(body, path).toMatchObject({ error: "misconfigured", message: expect.stringContaining(cause) });
    }
  });

  test("leaves the app free to call the admin routes with a request of its own", async () => {
    const headers = { Authorization: `Bearer ${SETTINGS.ADMIN_TOKEN}` };
    const browser = visitor((c) =>
      ours.fetch(new Request(`${APP_URL}/admin/connections`, { headers }), c.env, c.executionCtx),
    );
    expect(await browser.outcome("/")).toBe("ok");
  });

  test("holds for a request that the app sends to itself, as whoever that one names", async () => {
    const app = new Hono()
      .use((c, next) => GUARDS[guard](() => c.req.header("Who"), "one team of its own")(c, next))
      .get("/as-nobody", (c) =>
        app.request(
          `${APP_URL}/api/qentrah/me`,
          { headers: { Cookie: c.req.header("Cookie") } },
          c.env,
          c.executionCtx,
        ),
      )
      .all("*", plainly);
    const browser = new Browser(APP_URL, (request) => {
      request.headers.set("Who", "amal");
      return app.fetch(request, currentEnv(), createExecutionContext());
    });
    await connectTenant(browser);
    expect([await browser.outcome(), await browser.outcome("/as-nobody")]).toEqual(["ok", "connection_not_found"]);
  });

  test("does not reach an app beside it that has no guard", async () => {
    await connectTenant(visitor(plainly));
    const { browser } = await connect();
    expect(await browser.outcome()).toBe("ok");
    // As a test of the app's might call it.
    browser.send = (request) => ours.fetch(request, currentEnv(), { waitUntil() {} });
    expect(await browser.outcome()).toBe("ok");
  });

  test("holds after middleware that replaces the request and reads its body", async () => {
    const app = new Hono()
      .use(
        GUARDS[guard](() => "amal", crypto.randomUUID()),
        bodyLimit({ maxSize: 1000 }),
        validator("json", (json) => json),
      )
      .all("*", plainly);
    const { browser, organization } = await connectTenant(visitorOf(app));
    const json = { organizationId: organization };
    expect(await browser.outcome("/api/auth/qentrah/disconnect", { method: "POST", json })).toBe("ok");
  });
});
