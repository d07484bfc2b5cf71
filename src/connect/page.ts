import { Hono } from "hono";
import { START_PATH } from "../config.ts";
import type { AppEnv } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";

export function pageRoutes(): Hono<AppEnv> {
  return new Hono<AppEnv>().get("/", envelope({ quietReads: true }), (c) =>
    c.html(`<!doctype html><title>qentrah-edge</title><a href="${START_PATH}">Authorize with Qentrah</a>`),
  );
}
