import { Hono } from "hono";
import { type AppContext, type AppEnv, runtimeOf } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";
import { onlyMethods } from "../http/error-response.ts";
import { openApiText } from "./document.ts";

function serveDocument(c: AppContext): Response {
  return c.body(openApiText(runtimeOf(c).config), 200, { "Content-Type": "application/json" });
}

export function openApiRoutes(): Hono<AppEnv> {
  return new Hono<AppEnv>()
    .use("/openapi.json", envelope({ cors: true }))
    .get(serveDocument)
    .all(onlyMethods("GET"));
}
