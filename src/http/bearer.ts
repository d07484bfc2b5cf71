import type { AppContext } from "./context.ts";

/** The token of `Authorization: Bearer` (RFC 6750 section 2.1), or `undefined` under any other scheme. */
export function bearerOf(c: AppContext): string | undefined {
  const header = c.req.header("Authorization");
  return header && /^bearer( |$)/i.test(header) ? header.slice(7).trim() : undefined;
}
