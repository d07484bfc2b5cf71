import { describe, expect, it } from "vitest";
import { createApp } from "../../src/app.ts";
import { projectFiles } from "../../src/cli/init/files.ts";
import { mergeRules, RUN_WORKER_FIRST, runsWorkerFirst, SECTIONS } from "../../src/cli/worker-first.ts";

/** Every route exists whatever the settings are: a closed door passes the request on. */
const ROUTES = [...new Set(createApp({ page: false }).routes.map(({ path }) => path))];
const PATHS = SECTIONS.flatMap(({ paths }) => paths);

/** In Hono, /a/* also takes /a. */
function formsOf(route) {
  return route.startsWith("/admin/") ? [route, route.replace(/\/\*$/, "")] : [route];
}

describe("the list for run_worker_first", () => {
  it("sends each route of the app to the Worker, and has no rule to spare", () => {
    const lost = (rules) => ROUTES.flatMap(formsOf).filter((route) => !runsWorkerFirst(rules, route));
    expect(ROUTES).toEqual(expect.arrayContaining(["/mcp", "/mcp/", "/oauth/token", "/admin/connections/*"]));
    expect(lost(RUN_WORKER_FIRST)).toEqual([]);
    const spare = RUN_WORKER_FIRST.filter((rule) => lost(RUN_WORKER_FIRST.filter((one) => one !== rule)).length === 0);
    expect(spare).toEqual([]);
    expect(mergeRules([], RUN_WORKER_FIRST)).toEqual(RUN_WORKER_FIRST);
  });

  it("leaves a SPA its own paths", () => {
    const theirs = ["/", "/admin", "/admin/users", "/register", "/healthcare", "/.well-known/security.txt"];
    expect(theirs.filter((path) => runsWorkerFirst(RUN_WORKER_FIRST, path))).toEqual([]);
  });

  it("has doctor check each route, and no other path", () => {
    expect(ROUTES.filter((route) => !runsWorkerFirst(PATHS, route.replace(/\/$/, "")))).toEqual([]);
    expect(PATHS.filter((path) => !runsWorkerFirst(ROUTES.flatMap(formsOf), path))).toEqual([]);
  });

  it("is whole in the template", () => {
    const [list] = /^run_worker_first = \[[^\]]*\]/m.exec(projectFiles("portal", { spa: true })["wrangler.toml"]);
    expect(list.match(/(?<=")\/[^"]*/g)).toEqual(RUN_WORKER_FIRST);
  });
});
