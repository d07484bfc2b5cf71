import { EdgeError, forOneWhoCannotConnect, toEdgeError } from "../errors.ts";
import { AUDIENCE_PATHS, RESOURCE_METADATA_PATH, workspaceScopesOf } from "../grants/audiences.ts";
import type { Audience } from "../grants/grant.ts";
import { bearerOf } from "../http/bearer.ts";
import { type AppContext, knownMemberOf, runtimeOf } from "../http/context.ts";
import { limitGuesses } from "../http/limits.ts";
import { forgetBearer } from "./bearers.ts";

export interface Guarded {
  /** Left out where there is no metadata to point to. */
  audience?: Audience;
  /** The scope that the request needs. */
  scope?: string;
}

/**
 * Adds `WWW-Authenticate` to a refusal (RFC 6750 section 3, RFC 9728 section 5.1) and counts a bad bearer against
 * its address. Gives the error to answer with, which past the limit is `rate_limited`. A member is asked for no token.
 */
export async function challenge(c: AppContext, thrown: unknown, { audience, scope }: Guarded): Promise<unknown> {
  const member = knownMemberOf(c);
  if (member) return member.manages || !(thrown instanceof EdgeError) ? thrown : forOneWhoCannotConnect(thrown);
  const { code, status } = toEdgeError(thrown);
  const bearer = bearerOf(c);
  const hasBearer = bearer !== undefined;
  if (status !== 401 && !(hasBearer && code === "scope_denied")) return thrown;
  const { config } = runtimeOf(c);
  const { agentAccess, appUrl } = config;
  if (!agentAccess && !hasBearer) return thrown;
  try {
    if (bearer && code === "invalid_token") {
      forgetBearer(bearer);
      await limitGuesses(c);
    }
  } catch (limited) {
    return limited;
  }

  const parameters = {
    resource_metadata: agentAccess && audience && appUrl + RESOURCE_METADATA_PATH + AUDIENCE_PATHS[audience],
    error: hasBearer && (status === 401 ? "invalid_token" : "insufficient_scope"),
    // An MCP client asks for the scopes that a 401 names.
    scope: status === 401 ? agentAccess && audience && workspaceScopesOf(config).join(" ") : scope,
  };
  const given = Object.entries(parameters).flatMap(([name, value]) => (value ? [`${name}="${value}"`] : []));
  c.header("WWW-Authenticate", `Bearer ${given.join(", ")}`.trimEnd());
  return thrown;
}
