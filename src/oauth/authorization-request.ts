import type { Config } from "../config.ts";
import type { Client } from "../grants/clients.ts";
import type { Audience } from "../grants/grant.ts";
import { isRegistered } from "../grants/redirect-uris.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import type { Runtime } from "../platform/env.ts";
import { SECOND } from "../time.ts";
import { currentClient } from "./client-documents.ts";
import { OAuthError } from "./errors.ts";
import { audienceIn, optional, required, requireGrantType, scopesIn } from "./parameters.ts";

const MAX_STATE_LENGTH = 4096;
const MAX_NONCE_LENGTH = 512;

/** Where the client is answered. */
export interface Reply {
  redirectUri: string;
  state: string | undefined;
}

/** A checked request for a code. It is sealed as it is. */
export interface AuthorizationRequest extends Reply {
  format: 1;
  kind: "code";
  clientId: string;
  scopes: string[];
  audience: Audience;
  challenge: string;
  nonce: string | undefined;
  /** A session from before this time will not do. */
  notBefore: number;
}

/** What fails here is shown to the person and never redirected (RFC 6749 section 4.1.2.1). */
export async function checkRecipient(
  runtime: Runtime,
  clientId: string,
  asked: string | undefined,
): Promise<{ client: Client; redirectUri: string }> {
  const client = await currentClient(runtime, clientId);
  if (!client) throw unknownClient();
  const registered = client.metadata.redirect_uris;
  const redirectUri = asked ?? (registered.length === 1 ? registered[0] : undefined);
  if (redirectUri && isRegistered(redirectUri, registered)) return { client, redirectUri };
  throw new OAuthError("invalid_request", "The app's redirect_uri is missing, or is not one that it registered.");
}

export function unknownClient(): OAuthError {
  return new OAuthError(
    "invalid_client",
    "This app is not registered here. Remove the connection in it and add it again.",
  );
}

function invalid(description: string): OAuthError {
  return new OAuthError("invalid_request", description);
}

/** OpenID Connect Core section 3.1.2.1. */
function notBeforeIn(parameters: URLSearchParams, prompts: string[]): number {
  const maxAge = optional(parameters, "max_age");
  if (maxAge !== undefined && !/^\d{1,10}$/.test(maxAge)) throw invalid("max_age must be a number of seconds.");
  if (prompts.includes("login")) return Date.now();
  return maxAge === undefined ? 0 : Date.now() - Number(maxAge) * SECOND;
}

export function parseRequest(
  parameters: URLSearchParams,
  config: Config,
  client: Client,
  redirectUri: string,
): AuthorizationRequest {
  for (const name of ["request", "request_uri"]) {
    if (optional(parameters, name)) throw new OAuthError(`${name}_not_supported`, `${name} is not supported.`);
  }
  if (required(parameters, "response_type") !== "code") {
    throw new OAuthError("unsupported_response_type", "response_type must be code.");
  }
  requireGrantType(client, "authorization_code");
  if ((optional(parameters, "response_mode") ?? "query") !== "query") throw invalid("response_mode must be query.");
  const challenge = optional(parameters, "code_challenge") ?? "";
  if (optional(parameters, "code_challenge_method") !== "S256" || !/^[\w-]{43}$/.test(challenge)) {
    throw invalid("PKCE is required: send code_challenge, with S256 as code_challenge_method.");
  }
  const [state, nonce] = [optional(parameters, "state"), optional(parameters, "nonce")];
  if (state && state.length > MAX_STATE_LENGTH) throw invalid(`state must be at most ${MAX_STATE_LENGTH} characters.`);
  if (nonce && nonce.length > MAX_NONCE_LENGTH) throw invalid(`nonce must be at most ${MAX_NONCE_LENGTH} characters.`);
  const scopes = scopesIn(parameters, config, client);
  const audience = audienceIn(parameters, config) ?? "api";
  const prompts = optional(parameters, "prompt")?.split(" ") ?? [];
  if (prompts.includes("none")) throw new OAuthError("consent_required", "Every request is shown to the person.");
  const notBefore = notBeforeIn(parameters, prompts);
  return {
    format: 1,
    kind: "code",
    clientId: client.id,
    redirectUri,
    state,
    scopes,
    audience,
    challenge,
    nonce,
    notBefore,
  };
}

/** Sends the browser back to the client, with `iss` (RFC 9207). The URI's own query stays as it was registered. */
export function replyTo(
  c: AppContext,
  { redirectUri, state }: Reply,
  outcome: OAuthError | { code: string },
): Response {
  const isError = outcome instanceof OAuthError;
  if (isError) note(c, { error: outcome.code });
  const query = new URLSearchParams(isError ? { error: outcome.code, error_description: outcome.message } : outcome);
  if (state && state.length <= MAX_STATE_LENGTH) query.set("state", state);
  query.set("iss", runtimeOf(c).config.appUrl);
  return c.redirect(
    `${redirectUri}${redirectUri.includes("?") ? "&" : "?"}${query}`,
    c.req.method === "POST" ? 303 : 302,
  );
}
