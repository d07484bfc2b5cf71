import { type DrizzleD1Database, drizzle } from "drizzle-orm/d1";
import { EdgeError } from "../errors.ts";
import { SECOND, withDeadline } from "../time.ts";
import type { Env } from "./env.ts";

export function databaseOf(env: Env): DrizzleD1Database {
  if (!env.DB) throw new EdgeError("misconfigured", { message: "The D1 binding DB is missing." });
  return drizzle(env.DB);
}

/** D1 takes no abort signal, and a connection must not hang on it. */
export function promptly<T>(query: PromiseLike<T>): Promise<T> {
  return withDeadline(3 * SECOND, query);
}

/** Runs a query that a person or a client is waiting for. */
export function query<T>(env: Env, build: (database: DrizzleD1Database) => PromiseLike<T>): Promise<T> {
  return promptly(build(databaseOf(env)));
}
