import { createExecutionContext } from "cloudflare:test";
import { Browser } from "./browser.ts";
import { APP_URL, currentEnv } from "./edge.ts";

/** A browser that visits a Hono app of a partner's, in which our routes are mounted. */
export const visitorOf = (app) =>
  new Browser(APP_URL, (request) => app.fetch(request, currentEnv(), createExecutionContext()));
