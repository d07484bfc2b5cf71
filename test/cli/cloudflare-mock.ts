import { buffer } from "node:stream/consumers";
import { serve } from "./command.ts";

const DATABASE_ID = "00000000-0000-4000-8000-000000000001";
const VERSION_ID = "00000000-0000-4000-8000-000000000002";

/**
 * As much of Cloudflare's API as the real wrangler needs for a deploy, written from wrangler's source.
 * `events` are the calls that changed something, in order.
 */
export async function mockCloudflare({ dashboardVars = [], refuse = null } = {}) {
  const state = { events: [], databases: [], applied: [], bindings: [] };
  const failure = (status, code) => ({ status, errors: [{ code, message: "Refused by the mock." }] });

  async function answer(method, path, body) {
    if (refuse?.test(`${method} ${path}`)) return failure(400, 1000);
    if (path === "/d1/database" && method === "GET") return { result: state.databases };
    if (path === "/d1/database") {
      state.events.push("create database");
      state.databases.push({ uuid: DATABASE_ID, name: (await body.json()).name });
      return { result: state.databases[0] };
    }
    if (path === `/d1/database/${DATABASE_ID}/query`) {
      const { sql } = await body.json();
      const migration = sql.match(/INSERT INTO \W?d1_migrations.*'(.+\.sql)'/s)?.[1];
      if (migration) {
        state.applied.push(migration);
        state.events.push(`apply ${migration}`);
      }
      const results = /^\s*SELECT/.test(sql) ? state.applied.map((name, id) => ({ id, name })) : [];
      return { result: [{ success: true, results, meta: {} }] };
    }
    if (path.startsWith("/d1/database/"))
      return state.databases[0] ? { result: state.databases[0] } : failure(404, 7404);
    if (/^\/workers\/scripts\/[^/]+$/.test(path) && method === "PUT") {
      state.events.push("upload");
      state.bindings = JSON.parse((await body.formData()).get("metadata")).bindings;
      return { result: { id: "made-up", deployment_id: VERSION_ID.replaceAll("-", ""), startup_time_ms: 1 } };
    }
    if (path.endsWith(`/versions/${VERSION_ID}`)) {
      const bindings = [...state.bindings, ...dashboardVars.map((name) => ({ name, type: "plain_text" }))];
      return { result: { id: VERSION_ID, resources: { bindings } } };
    }
    if (path === "/workers/scripts") return { result: [] };
    if (path === "/workers/subdomain") return { result: { subdomain: "made-up" } };
    if (path.endsWith("/subdomain")) return { result: { enabled: true, previews_enabled: true } };
    if (path.endsWith("/schedules")) return { result: {} };
    return failure(404, 10007);
  }

  const url = await serve(async (request, response) => {
    const body = new Response(await buffer(request), { headers: request.headers });
    const path = new URL(request.url, url).pathname.replace(/^\/accounts\/\w+/, "");
    const { status = 200, errors = [], result = null } = await answer(request.method, path, body);
    response.writeHead(status, { "Content-Type": "application/json" });
    response.end(JSON.stringify({ success: status === 200, errors, messages: [], result }));
  });
  const env = {
    CLOUDFLARE_API_BASE_URL: url,
    CLOUDFLARE_API_TOKEN: "made-up-api-token",
    CLOUDFLARE_ACCOUNT_ID: "0".repeat(32),
    CLOUDFLARE_CF_FETCH_ENABLED: "false",
    WRANGLER_HIDE_BANNER: "true",
    WRANGLER_NO_SKILLS_UPDATE_PROMPTS: "true",
    WRANGLER_SEND_ERROR_REPORTS: "false",
    WRANGLER_SEND_METRICS: "false",
  };
  return Object.assign(state, { env, databaseId: DATABASE_ID });
}
