import { toEdgeError } from "../errors.ts";
import { AUDIENCE_PATHS, RESOURCE_METADATA_PATH } from "../grants/audiences.ts";
import type { Audience } from "../grants/grant.ts";
import { bearerOf } from "../http/bearer.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { limitRate } from "../http/limits.ts";

export interface Guarded {
  /** Left out where there is no metadata to point to. */
  audience?: Audience;
  /** The scope that the request needs. */
  scope?: string;
}

/**
 * Adds `WWW-Authenticate` to a refusal (RFC 6750 section 3, RFC 9728 section 5.1) and counts a bad bearer against
 * its address. Gives the error to answer with, which past the limit is `rate_limited`.
 */
export async function challenge(c: AppContext, thrown: unknown, { audience, scope }: Guarded): Promise<unknown> {
  const { code, status } = toEdgeError(thrown);
  const hasBearer = bearerOf(c) !== undefined;
  if (status !== 401 && !(hasBearer && code === "scope_denied")) return thrown;
  const { agentAccess, appUrl } = runtimeOf(c).config;
  if (!agentAccess && !hasBearer) return thrown;
  try {
    if (hasBearer && code === "invalid_token") await limitRate(c, "bearer");
  } catch (limited) {
    return limited;
  }

  const parameters = {
    resource_metadata: agentAccess && audience && appUrl + RESOURCE_METADATA_PATH + AUDIENCE_PATHS[audience],
    error: hasBearer && (status === 401 ? "invalid_token" : "insufficient_scope"),
    scope: status !== 401 && scope,
  };
  const given = Object.entries(parameters).flatMap(([name, value]) => (value ? [`${name}="${value}"`] : []));
  c.header("WWW-Authenticate", `Bearer ${given.join(", ")}`.trimEnd());
  return thrown;
}
