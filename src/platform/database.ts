import tag, { type Sql } from "sql-template-tag";
import { EdgeError } from "../errors.ts";
import { SECOND, withDeadline } from "../time.ts";
import type { Env } from "./env.ts";

/* The tables are described by the files in `migrations/`. */

export type { Sql };

/** A statement, or a part of one. A value in it is always bound, and never becomes SQL text. */
export const sql: (text: TemplateStringsArray, ...values: (string | number | null | Sql)[]) => Sql = tag;

/** A row as D1 gives it, with the members `Json` still in their stored text. */
export type Stored<Row, Json extends keyof Row> = Omit<Row, Json> & {
  [Name in Json]: null extends Row[Name] ? string | null : string;
};

function databaseOf(env: Env): D1Database {
  if (!env.DB) throw new EdgeError("misconfigured", { message: "The D1 binding DB is missing." });
  return env.DB;
}

function prepare(env: Env, statement: Sql): D1PreparedStatement {
  return databaseOf(env)
    .prepare(statement.sql)
    .bind(...statement.values);
}

/** D1 takes no abort signal, and a connection must not hang on it. */
function promptly<T>(answer: Promise<T>): Promise<T> {
  return withDeadline(3 * SECOND, answer);
}

/** Runs a statement for as long as it takes. It is for those that may go through many rows. */
export async function slowQuery<Row>(env: Env, statement: Sql): Promise<Row[]> {
  return (await prepare(env, statement).all<Row>()).results;
}

/** Runs a statement that a person or a client is waiting for, and gives its rows. */
export function query<Row>(env: Env, statement: Sql): Promise<Row[]> {
  return promptly(slowQuery<Row>(env, statement));
}

/** Runs all the statements or none, and gives the rows of each. */
export async function transaction(env: Env, statements: Sql[]): Promise<unknown[][]> {
  const answers = await promptly(databaseOf(env).batch(statements.map((statement) => prepare(env, statement))));
  return answers.map(({ results }) => results);
}
