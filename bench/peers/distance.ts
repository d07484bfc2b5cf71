/* Wraps the bindings, so that each call to D1 or to an object takes as long as it would across a continent. */

const ROUND_TRIP_MS = 60;

async function far<T>(call: () => Promise<T>): Promise<T> {
  await scheduler.wait(ROUND_TRIP_MS / 2);
  const answer = await call();
  await scheduler.wait(ROUND_TRIP_MS / 2);
  return answer;
}

const nearOf = new WeakMap<D1PreparedStatement, D1PreparedStatement>();

function farStatement(near: D1PreparedStatement): D1PreparedStatement {
  const statement = {
    bind: (...values: unknown[]) => farStatement(near.bind(...values)),
    run: () => far(() => near.run()),
    all: () => far(() => near.all()),
    raw: () => far(() => near.raw()),
    first: (column: string) => far(() => near.first(column)),
  } as D1PreparedStatement;
  nearOf.set(statement, near);
  return statement;
}

export interface Bindings {
  DB: D1Database;
  ORGANIZATIONS: DurableObjectNamespace;
}

function farBindings({ DB, ORGANIZATIONS }: Bindings): Bindings {
  const farStub = (near: DurableObjectStub): object =>
    new Proxy(
      {},
      {
        get:
          (_, method) =>
          (...input: unknown[]) =>
            far(() => Reflect.get(near, method)(...input)),
      },
    );
  return {
    DB: {
      exec: (sql) => DB.exec(sql),
      prepare: (sql) => farStatement(DB.prepare(sql)),
      batch: (statements) => far(() => DB.batch(statements.map((statement) => nearOf.get(statement) ?? statement))),
    } as D1Database,
    ORGANIZATIONS: { getByName: (name) => farStub(ORGANIZATIONS.getByName(name)) } as DurableObjectNamespace,
  };
}

const made = new WeakMap<object, object>();

/** The same object each time, as the runtime's own `env` is. */
export function atADistance<Env extends object>(env: Env): Env {
  if (!made.has(env)) made.set(env, { ...env, ...farBindings(env as Bindings) });
  return made.get(env) as Env;
}
