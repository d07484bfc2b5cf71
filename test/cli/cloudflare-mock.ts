import { DatabaseSync } from "node:sqlite";
import { buffer } from "node:stream/consumers";
import { serve } from "./command.ts";

const VERSION_ID = "00000000-0000-4000-8000-100000000000";

/** Of the account's nth database, from 1. */
export function databaseId(n) {
  return `00000000-0000-4000-8000-${String(n).padStart(12, "0")}`;
}

/** wrangler reads the claims of an upload's token. */
function jwtOf(claims) {
  return `made-up.${Buffer.from(JSON.stringify(claims)).toString("base64url")}.made-up`;
}

/**
 * As much of Cloudflare's API as the real wrangler needs for a deploy, written from wrangler's source. Each database is
 * real SQLite, as its `sqlite`. `builds` names a Worker that is connected to Workers Builds.
 *
 * `events` are the calls that changed something, in order. The last upload left `worker`, `bindings`, `modules` and
 * `assets` (each name or path with its text), `mainModule` and `assetsConfig`. `refuse` and `deny` can be set later too.
 */
export async function mockCloudflare({ dashboardVars = [], databases = [], refuse = null, deny = null, builds } = {}) {
  const state = { events: [], databases: [], bindings: [], modules: {}, assets: {}, dashboardVars, refuse, deny };
  const failure = (status, code, message = "Refused by the mock.") => ({ status, errors: [{ code, message }] });
  const files = new Map();
  let manifest = {};

  function create({ name, primary_location_hint: location }) {
    const database = { uuid: databaseId(state.databases.length + 1), name, location, applied: [] };
    state.databases.push(Object.defineProperty(database, "sqlite", { value: new DatabaseSync(":memory:") }));
  }
  for (const name of databases) create({ name });

  /** As in D1, the statements of one request succeed or fail together. */
  function query({ applied, sqlite }, sql) {
    let results = [];
    sqlite.exec("BEGIN");
    try {
      if (/^\s*SELECT/i.test(sql)) results = sqlite.prepare(sql).all();
      else sqlite.exec(sql);
      sqlite.exec("COMMIT");
    } catch ({ message }) {
      sqlite.exec("ROLLBACK");
      return failure(400, 7500, `${message}: SQLITE_ERROR`);
    }
    const migration = sql.match(/INSERT INTO \W?d1_migrations.*'(.+\.sql)'/s)?.[1];
    if (migration) {
      applied.push(migration);
      state.events.push(`apply ${migration}`);
    }
    return { result: [{ success: true, results, meta: {} }] };
  }

  async function upload(worker, form) {
    state.events.push("upload");
    const {
      bindings,
      observability,
      assets,
      main_module: mainModule,
      keep_bindings,
    } = JSON.parse(form.get("metadata"));
    const kept = state.bindings.filter(
      ({ name, type }) =>
        worker === state.worker && keep_bindings?.includes(type) && !bindings.some((b) => b.name === name),
    );
    const modules = {};
    for (const [name, part] of form) if (name !== "metadata") modules[name] = await new Response(part).text();
    const served = Object.entries(assets ? manifest : {}).map(([path, { hash }]) => [path, files.get(hash)]);
    Object.assign(state, { bindings: [...bindings, ...kept], observability, worker, modules, mainModule });
    Object.assign(state, { assets: Object.fromEntries(served), assetsConfig: assets?.config });
    return { result: { id: "made-up", deployment_id: VERSION_ID.replaceAll("-", ""), startup_time_ms: 1 } };
  }

  async function answer(method, path, body) {
    if (state.refuse?.test(`${method} ${path}`)) return failure(400, 1000);
    if (state.deny?.test(`${method} ${path}`)) return failure(403, 10000, "Authentication error");
    if (path === "/d1/database" && method === "GET") return { result: state.databases };
    if (path === "/d1/database") {
      state.events.push("create database");
      create(await body.json());
      return { result: state.databases.at(-1) };
    }
    const [, , , key, action] = path.split("/");
    if (path.startsWith("/d1/database/")) {
      const database = state.databases.find(({ uuid, name }) => key === uuid || key === name);
      if (!database) return failure(404, 7404);
      return action === "query" ? query(database, (await body.json()).sql) : { result: database };
    }
    if (/^\/workers\/scripts\/[^/]+$/.test(path) && method === "PUT") return upload(key, await body.formData());
    if (path === `/workers/scripts/${state.worker}/secrets`) {
      return { result: state.bindings.flatMap(({ name, type }) => (type === "secret_text" ? { name, type } : [])) };
    }
    if (action === "assets-upload-session") {
      ({ manifest } = await body.json());
      const wanted = [...new Set(Object.values(manifest).map(({ hash }) => hash))].filter((hash) => !files.has(hash));
      return { result: { jwt: jwtOf({ complete: wanted.length === 0 }), buckets: wanted.length > 0 ? [wanted] : [] } };
    }
    if (path === "/workers/assets/upload") {
      state.events.push("upload assets");
      for (const [hash, part] of await body.formData())
        files.set(hash, Buffer.from(await part.text(), "base64").toString());
      return { result: { jwt: jwtOf({ complete: true }) } };
    }
    if (path === `/workers/scripts/${state.worker}/versions/${VERSION_ID}`) {
      const bindings = [
        ...state.bindings.map((binding) =>
          binding.type === "secret_text" ? { ...binding, text: undefined } : binding,
        ),
        ...state.dashboardVars.map((name) => ({ name, type: "plain_text", text: "made-up" })),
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
