import type { Context } from "hono";

/*
 * An app may hand a request on with `ours.fetch(c.req.raw, c.env, c.executionCtx)`. Hono then makes a new context, which
 * knows nothing of `admitMembers` or `bindToAccount`. So each of those guards marks the two objects that do travel.
 */

export type Guard = "admitMembers" | "bindToAccount";

const GUARDED: unique symbol = Symbol("qentrah-edge guard");
type Marked = { [GUARDED]?: Context };

/** The guards that have run in this isolate, other than in a test that makes up its execution contexts. */
const inUse = new Set<Guard>();

export function executionContextOf(c: Context): Context["executionCtx"] | undefined {
  try {
    return c.executionCtx;
  } catch {
    return undefined;
  }
}

function isMadeUp(executionContext: object | undefined): boolean {
  return executionContext !== undefined && executionContext.constructor?.name !== "ExecutionContext";
}

/** The mark is a property and not an entry of a WeakMap, so that a proxy or a spread of the execution context has it. */
export function markGuarded(c: Context, guard: Guard): void {
  const executionContext = executionContextOf(c);
  (c.req.raw as Marked)[GUARDED] = c;
  if (executionContext) (executionContext as Marked)[GUARDED] = c;
  if (!inUse.has(guard) && !isMadeUp(executionContext)) inUse.add(guard);
}

/** The context in which a guard ran before this one was made. */
export function guardedContextOf(c: Context): Context | undefined {
  return (c.req.raw as Marked)[GUARDED] ?? (executionContextOf(c) as Marked | undefined)?.[GUARDED];
}

/** One execution context can serve several requests, so a guard's answer passes only to a request that looks the same. */
export function isSameRequest(guarded: Context, c: Context): boolean {
  if ((c.req.raw as Marked)[GUARDED] === guarded) return true;
  const textOf = ({ req: { raw } }: Context): string => JSON.stringify([raw.method, raw.url, ...raw.headers]);
  return textOf(guarded) === textOf(c);
}

/** With a copied request and an execution context of the app's own making, nothing tells whether a guard has run. */
export function mayHaveRun(c: Context, guard: Guard): boolean {
  return inUse.has(guard) && isMadeUp(executionContextOf(c));
}
