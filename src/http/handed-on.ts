import type { Context, Next } from "hono";

/*
 * An app may hand a request on with `ours.fetch(c.req.raw, c.env, c.executionCtx)`. Hono then makes a new context, which
 * knows nothing of `admitMembers` or `bindToAccount`. So each of those guards marks the two objects that do travel.
 */

export type Guard = "admitMembers" | "bindToAccount";

const GUARDED: unique symbol = Symbol("qentrah-edge guard");
type Marked = { [GUARDED]?: Context };

/** How many of this isolate's requests are behind each guard at this moment. */
const underWay: Record<Guard, number> = { admitMembers: 0, bindToAccount: 0 };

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
export async function goOnGuarded(c: Context, guard: Guard, next: Next): Promise<void> {
  const executionContext = executionContextOf(c);
  (c.req.raw as Marked)[GUARDED] = c;
  if (executionContext) (executionContext as Marked)[GUARDED] = c;
  underWay[guard] += 1;
  try {
    await next();
  } finally {
    underWay[guard] -= 1;
  }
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

/** With a copied request and an execution context of the app's own making, any guarded request may be the original. */
export function mayHaveRun(c: Context, guard: Guard): boolean {
  return underWay[guard] > 0 && isMadeUp(executionContextOf(c));
}
