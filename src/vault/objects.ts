import { EdgeError, type Result, unwrap } from "../errors.ts";
import { sleep } from "../time.ts";
import type { Env } from "./env.ts";
import type { Organization } from "./organization.ts";

export type Stub = DurableObjectStub<Organization>;

const ATTEMPTS = 3;

/**
 * An organization's object is named by its id. A few other objects share the namespace, under names with a colon,
 * which no id has.
 */
export function stubOf(env: Env, name: string): Stub {
  if (env.ORGANIZATIONS) return env.ORGANIZATIONS.getByName(name);
  throw new EdgeError("misconfigured", { message: "The Durable Object binding ORGANIZATIONS is missing." });
}

function wasReset(thrown: unknown): boolean {
  const { retryable, overloaded, durableObjectReset } = Object(thrown) as Record<string, unknown>;
  return Boolean(retryable || durableObjectReset) && !overloaded;
}

/** Makes an idempotent call. A deploy resets objects mid-call and breaks their stubs, so a retry takes a new one. */
export async function askObject<T>(env: Env, name: string, call: (stub: Stub) => PromiseLike<Result<T>>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return unwrap(await call(stubOf(env, name)));
    } catch (thrown) {
      if (attempt === ATTEMPTS || !wasReset(thrown)) throw thrown;
      await sleep(attempt * (25 + Math.random() * 50));
    }
  }
}
