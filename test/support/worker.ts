import { env as bindings } from "cloudflare:workers";
import real, { Organization as RealOrganization } from "../../src/index.ts";

export { QentrahWorkspace } from "../../src/index.ts";

/** Faults and counters in the wrapped bindings. The Worker, its objects and the test share one isolate. */
export const probes = { databaseDown: false, beforeQuery: null, queries: [], objectCalls: [] };

/** `beforeQuery` may hold a query, or throw in its place. */
async function admit(sql) {
  if (probes.beforeQuery) await probes.beforeQuery(sql);
  if (probes.databaseDown) throw new Error("D1_ERROR: Network connection lost.");
}

function watchStatement(statement, sql, values = []) {
  const guarded =
    (method) =>
    async (...args) => {
      await admit(sql);
      probes.queries.push({ sql, values });
      return statement[method](...args);
    };
  return {
    statement,
    query: { sql, values },
    bind: (...bound) => watchStatement(statement.bind(...bound), sql, bound),
    ...Object.fromEntries(["run", "all", "raw", "first"].map((method) => [method, guarded(method)])),
  };
}

const DB = {
  prepare: (sql) => watchStatement(bindings.DB.prepare(sql), sql),
  async batch(watched) {
    await admit(watched.map(({ query }) => query.sql).join(";"));
    probes.queries.push(...watched.map(({ query }) => query));
    return bindings.DB.batch(watched.map(({ statement }) => statement));
  },
};

const ORGANIZATIONS = {
  getByName(name) {
    const stub = bindings.ORGANIZATIONS.getByName(name);
    return new Proxy(
      {},
      {
        get:
          (_, method) =>
          (...args) => {
            probes.objectCalls.push({ name, method });
            return stub[method](...args);
          },
      },
    );
  },
};

let current = { ...bindings, DB, ORGANIZATIONS };

export const currentEnv = () => current;

/** Like a deploy with other settings. Objects that are already awake keep the old ones until they are reset. */
export function configure(settings = {}) {
  current = { ...bindings, DB, ORGANIZATIONS, ...settings };
}

export class Organization extends RealOrganization {
  constructor(ctx) {
    super(ctx, current);
  }
}

export default {
  fetch: (request, _env, ctx) => real.fetch(request, current, ctx),
  scheduled: (controller, _env, ctx) => real.scheduled(controller, current, ctx),
};
