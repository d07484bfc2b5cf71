import { type Context, Hono } from "hono";
import { kindsOf, SINGULAR } from "../editions/edition.ts";
import { asObject } from "../editions/readers.ts";
import type { Services } from "../services.ts";
import { type Access, checkAccess } from "./access.ts";
import { ApiError } from "./api-error.ts";
import { parseEvent, receiveEvent } from "./inbound.ts";
import { describeCaller, read } from "./reads.ts";
import { API_BASE, bearerOf, bodyOf, serve } from "./serve.ts";
import { create, remove, update } from "./writes.ts";

const WRITES = [
  { action: "create", method: "POST", path: "", run: create },
  { action: "update", method: "PATCH", path: "/:id", run: update },
  { action: "delete", method: "DELETE", path: "/:id", run: remove },
] as const;

/** The Workspace's partner API. */
export function apiRoutes(services: Services): Hono {
  const { edition, records } = services;
  const app = new Hono();

  function route(method: string, path: string, answer: (c: Context) => Promise<object>): void {
    app.on(method, API_BASE + path, (c: Context) => serve(services, c, 401, () => answer(c)));
  }

  function allow(c: Context, scope: string): Promise<Access> {
    return checkAccess(services, { token: bearerOf(c), organizationId: c.req.param("organizationId") ?? "", scope });
  }

  route("GET", "/me", async (c) => describeCaller(records, await allow(c, "organization:read")));

  // The newest source still routes /assets, though no key can hold its scope.
  const readable = kindsOf(edition).map(([resource]) => resource);
  for (const resource of edition.kinds.properties ? readable : [...readable, "assets" as const]) {
    route("GET", resource === "media" ? "/media" : `/${resource}/:id?`, async (c) => {
      const access = await allow(c, `${SINGULAR[resource]}:read`);
      return { data: read(records, access, resource, c.req.query(), c.req.param("id")) };
    });
  }

  for (const [resource, { writes }] of kindsOf(edition)) {
    for (const { action, method, path, run } of WRITES) {
      if (!writes?.actions.includes(action)) continue;
      route(method, `/${resource}${path}`, async (c) => {
        const access = await allow(c, `${SINGULAR[resource]}:${action}`);
        const body = asObject(await bodyOf(c));
        return { data: run(services, { access, resource, writes, id: c.req.param("id") ?? "", body }) };
      });
    }
  }

  route("POST", "/webhooks/inbound", async (c) => {
    // Qentrah looks at the body before the bearer.
    const event = parseEvent(await bodyOf(c).catch(() => undefined));
    return { result: receiveEvent(services, await allow(c, "client:create"), event, c.req.header("Idempotency-Key")) };
  });

  // Listed too, so that a test can see a request that should never have been sent.
  route("ALL", "/*", () => Promise.reject(new ApiError(404, "Not found.")));
  return app;
}
