import { type Context, Hono } from "hono";
import type { Resource } from "../control-client.ts";
import type { Services } from "../services.ts";
import { intercept } from "../traffic/intercept.ts";
import { type Access, checkAccess, Forbidden } from "./access.ts";
import { describeConnection, list } from "./reads.ts";
import { createClient, parseFields, receiveEvent, updateClient } from "./writes.ts";

const BASE = "/api/v1/partner/organizations/:organizationId";

const READ_SCOPES: Record<Resource, string> = {
  clients: "client:read",
  properties: "property:read",
  projects: "project:read",
  tasks: "task:read",
  calendar: "calendar:read",
  media: "media:read",
};

type Call = { access: Access; id: string; query: Record<string, string | undefined>; body: string };

export function apiRoutes(services: Services): Hono {
  const { database, records } = services;
  const app = new Hono();

  function listed(c: Context, handle: () => Promise<Response>): Promise<Response> {
    const organization = database.organizations.get(c.req.param("organizationId") ?? "");
    return organization ? intercept(services, c, organization.id, "api", handle) : handle();
  }

  function route(method: string, path: string, scope: string, answer: (call: Call) => object): void {
    app.on(method, BASE + path, (c: Context) =>
      listed(c, async () => {
        const { organizationId = "", id = "" } = c.req.param() as Record<string, string>;
        try {
          const authorization = c.req.header("Authorization");
          const access = await checkAccess(services, { authorization, organizationId, scope });
          return Response.json(answer({ access, id, query: c.req.query(), body: await c.req.text() }));
        } catch (error) {
          // Qentrah turns any exception into a 401 with its text.
          return Response.json({ error: (error as Error).message }, { status: error instanceof Forbidden ? 403 : 401 });
        }
      }),
    );
  }

  route("GET", "/me", "organization:read", ({ access }) => describeConnection(access));
  for (const [resource, scope] of Object.entries(READ_SCOPES) as [Resource, string][]) {
    route("GET", `/${resource}`, scope, ({ access, query }) => ({ data: list(records, access, resource, query) }));
    if (resource === "media") continue;
    route("GET", `/${resource}/:id`, scope, ({ access, id }) => ({
      data: records.find(access.organization, resource, id),
    }));
  }
  route("POST", "/clients", "client:create", ({ access, body }) => ({
    data: createClient(services, access, parseFields(body)),
  }));
  route("PATCH", "/clients/:id", "client:update", ({ access, id, body }) => ({
    data: updateClient(services, access, id, parseFields(body)),
  }));
  route("DELETE", "/clients/:id", "client:delete", ({ access, id }) => ({
    data: records.delete(access.organization, "clients", id) ? { deleted: true } : null,
  }));
  route("POST", "/webhooks/inbound", "client:create", ({ access, body }) => ({
    result: receiveEvent(services, access, parseFields(body)),
  }));

  // Listed too, so that a test can see a request that should never have been sent.
  return app.all(`${BASE}/*`, (c) => listed(c, async () => Response.json({ error: "Not found." }, { status: 404 })));
}
