import { buffer } from "node:stream/consumers";
import { serve } from "./command.ts";

const VERSION_ID = "00000000-0000-4000-8000-100000000000";

/** Of the account's nth database, from 1. */
export function databaseId(n) {
  return `00000000-0000-4000-8000-${String(n).padStart(12, "0")}`;
}

/**
 * As much of Cloudflare's API as the real wrangler needs for a deploy, written from wrangler's source.
 * `events` are the calls that changed something, in order. `builds` names a Worker that is connected to Workers Builds.
 */
export async function mockCloudflare({ dashboardVars = [], databases = [], refuse = null, deny = null, builds } = {}) {
  const state = { events: [], databases: [], bindings: [], worker: undefined, observability: undefined };
  const failure = (status, code, message = "Refused by the mock.") => ({ status, errors: [{ code, message }] });
  const create = (name) => state.databases.push({ uuid: databaseId(state.databases.length + 1), name, applied: [] });
  databases.forEach(create);

  function query({ applied }, sql) {
    const migration = sql.match(/INSERT INTO \W?d1_migrations.*'(.+\.sql)'/s)?.[1];
    if (migration) {
      applied.push(migration);
      state.events.push(`apply ${migration}`);
    }
    const results = /^\s*SELECT/.test(sql) ? applied.map((name, id) => ({ id, name })) : [];
    return { result: [{ success: true, results, meta: {} }] };
  }

  async function answer(method, path, body) {
    if (refuse?.test(`${method} ${path}`)) return failure(400, 1000);
    if (deny?.test(`${method} ${path}`)) return failure(403, 10000, "Authentication error");
    if (path === "/d1/database" && method === "GET") return { result: state.databases };
    if (path === "/d1/database") {
      state.events.push("create database");
      create((await body.json()).name);
      return { result: state.databases.at(-1) };
    }
    const [, , , key, action] = path.split("/");
    if (path.startsWith("/d1/database/")) {
      const database = state.databases.find(({ uuid, name }) => key === uuid || key === name);
      if (!database) return failure(404, 7404);
      return action === "query" ? query(database, (await body.json()).sql) : { result: database };
    }
    if (/^\/workers\/scripts\/[^/]+$/.test(path) && method === "PUT") {
      state.events.push("upload");
      const { bindings, observability } = JSON.parse((await body.formData()).get("metadata"));
      const keptSecrets = state.bindings.filter(
        ({ name, type }) => key === state.worker && type === "secret_text" && !bindings.some((b) => b.name === name),
      );
      Object.assign(state, { bindings: [...bindings, ...keptSecrets], observability, worker: key });
      return { result: { id: "made-up", deployment_id: VERSION_ID.replaceAll("-", ""), startup_time_ms: 1 } };
    }
    if (path === `/workers/scripts/${state.worker}/versions/${VERSION_ID}`) {
      const bindings = [
        ...state.bindings.map((binding) =>
          binding.type === "secret_text" ? { ...binding, text: undefined } : binding,
        ),
        ...dashboardVars.map((name) => ({ name, type: "plain_text", text: "made-up" })),
      ];
      return { result: { id: VERSION_ID, resources: { bindings } } };
    }
    if (path === `/workers/services/${builds}`) {
      return { result: { default_environment: { script: { tag: "made-up-tag", last_deployed_from: "wrangler" } } } };
    }
    if (path === `/workers/scripts/${builds}/deployments`) return { result: { deployments: [] } };
    if (path === "/workers/scripts") return { result: [] };
    if (path === "/workers/subdomain") return { result: { subdomain: "made-up" } };
    if (path.endsWith("/subdomain")) return { result: { enabled: true, previews_enabled: true } };
    if (path === `/workers/workers/${state.worker}`) {
      const url = `https://${state.worker}.made-up.workers.dev`;
      return { result: { subdomain: { enabled: true, previews_enabled: true, url } } };
    }
    if (/\/(schedules|script-settings)$/.test(path)) return { result: {} };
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
    ...(builds && {
      CI: "true",
      WORKERS_CI: "1",
      WRANGLER_CI_OVERRIDE_NAME: builds,
      WRANGLER_CI_MATCH_TAG: "made-up-tag",
    }),
  };
  return Object.assign(state, { env, databaseId: databaseId(1) });
}
