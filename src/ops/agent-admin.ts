import { Hono } from "hono";
import { requireAgentAccess } from "../http/agent-access.ts";
import type { AppEnv } from "../http/context.ts";
import { onlyMethods } from "../http/error-response.ts";
import { addClient, clients, oneClient, removeClient } from "./admin-clients.ts";
import { grants, removeGrant } from "./admin-grants.ts";
import { keys, removeKey, rotate } from "./admin-keys.ts";

export function agentAdminRoutes(): Hono<AppEnv> {
  const app = new Hono<AppEnv>();
  for (const name of ["clients", "grants", "keys"]) app.use(`/admin/${name}/*`, requireAgentAccess);
  return app
    .get("/admin/clients", clients)
    .post(addClient)
    .all(onlyMethods("GET", "POST"))
    .get("/admin/clients/:id", oneClient)
    .delete(removeClient)
    .all(onlyMethods("GET", "DELETE"))
    .get("/admin/grants", grants)
    .all(onlyMethods("GET"))
    .delete("/admin/grants/:id", removeGrant)
    .all(onlyMethods("DELETE"))
    .get("/admin/keys", keys)
    .post(rotate)
    .all(onlyMethods("GET", "POST"))
    .delete("/admin/keys/:kid", removeKey)
    .all(onlyMethods("DELETE"));
}
