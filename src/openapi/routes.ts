import { Hono } from "hono";
import { type AppContext, type AppEnv, runtimeOf } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";
import { onlyMethods } from "../http/error-response.ts";

async function serveDocument(c: AppContext): Promise<Response> {
  // Few isolates are ever asked for it, so the others do not build its schemas.
  const { openApiText } = await import("./document.ts");
  return c.body(openApiText(runtimeOf(c).config), 200, { "Content-Type": "application/json" });
}

export function openApiRoutes(): Hono<AppEnv> {
  return new Hono<AppEnv>()
    .use("/openapi.json", envelope({ cors: true }))
    .get(serveDocument)
    .all(onlyMethods("GET"));
}
