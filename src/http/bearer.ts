import type { AppContext } from "./context.ts";

/** A token with the request that brought it, whose address answers for a wrong one. */
export interface Bearer {
  token: string;
  request: AppContext;
}

/** The token of `Authorization: Bearer` (RFC 6750 section 2.1), or `undefined` under any other scheme. */
export function bearerOf(c: AppContext): Bearer | undefined {
  const header = c.req.header("Authorization");
  return header && /^bearer( |$)/i.test(header) ? { token: header.slice(7).trim(), request: c } : undefined;
}
