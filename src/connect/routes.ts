import { Hono } from "hono";
import { CALLBACK_PATH, KEY_PATH, START_PATH } from "../config.ts";
import { requireAgentAccess } from "../http/agent-access.ts";
import type { AppEnv } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";
import { notFound, onlyMethods } from "../http/error-response.ts";
import { errorPage } from "./arrival.ts";
import { callback, start } from "./authorize.ts";
import { ownGrants, revokeOwnGrant } from "./connected-apps.ts";
import { keyForm, submitKey } from "./key.ts";
import type { OnConnected } from "./on-connected.ts";
import { disconnect, logout, session } from "./session.ts";

export function connectRoutes(onConnected?: OnConnected): Hono<AppEnv> {
  return new Hono<AppEnv>()
    .use("/api/auth/qentrah/*", envelope({ cors: true, errorPage }))
    .get(START_PATH, start)
    .all(onlyMethods("GET"))
    .get(CALLBACK_PATH, (c) => callback(c, onConnected))
    .all(onlyMethods("GET"))
    .get(KEY_PATH, keyForm)
    .post((c) => submitKey(c, onConnected))
    .all(onlyMethods("GET", "POST"))
    .get("/api/auth/qentrah/session", session)
    .all(onlyMethods("GET"))
    .post("/api/auth/qentrah/logout", logout)
    .all(onlyMethods("POST"))
    .post("/api/auth/qentrah/disconnect", disconnect)
    .all(onlyMethods("POST"))
    .use("/api/auth/qentrah/grants/*", requireAgentAccess)
    .get("/api/auth/qentrah/grants", ownGrants)
    .all(onlyMethods("GET"))
    .delete("/api/auth/qentrah/grants/:id", revokeOwnGrant)
    .all(onlyMethods("DELETE"))
    .all("/api/auth/qentrah/*", notFound);
}
