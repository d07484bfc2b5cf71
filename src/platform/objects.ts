import { EdgeError, type Result, unwrap } from "../errors.ts";
import { sleep } from "../time.ts";
import type { Env } from "./env.ts";

/** A role of the object, as its caller sees it. RPC keeps only the message of a thrown error, so each gives a result. */
export type Stub<Role> = {
  [Method in keyof Role]: Role[Method] extends (...input: infer Input) => infer Output
    ? (...input: Input) => Promise<Result<Awaited<Output>>>
    : never;
};

export type Call<Role, T> = (stub: Stub<Role>) => PromiseLike<Result<T>>;

/** `askObject` for one role. */
export type Ask<Role> = <T>(env: Env, name: string, call: Call<Role, T>) => Promise<T>;

const ATTEMPTS = 3;

/**
 * An organization's object is named by its id. A few other objects share the namespace, under names with a colon,
 * which no id has.
 */
export function stubOf<Role>(env: Env, name: string): Stub<Role> {
  if (env.ORGANIZATIONS) return env.ORGANIZATIONS.getByName(name) as Stub<Role>;
  throw new EdgeError("misconfigured", { message: "The Durable Object binding ORGANIZATIONS is missing." });
}

function wasReset(thrown: unknown): boolean {
  const { retryable, overloaded, durableObjectReset } = Object(thrown) as Record<string, unknown>;
  return Boolean(retryable || durableObjectReset) && !overloaded;
}

/** Makes an idempotent call. A deploy resets objects mid-call and breaks their stubs, so a retry takes a new one. */
export async function askObject<Role, T>(env: Env, name: string, call: Call<Role, T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return unwrap(await call(stubOf(env, name)));
    } catch (thrown) {
      if (attempt === ATTEMPTS || !wasReset(thrown)) throw thrown;
      await sleep(attempt * (25 + Math.random() * 50));
    }
  }
}
