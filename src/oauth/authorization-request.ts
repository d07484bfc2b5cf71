import type { Client } from "../grants/clients.ts";
import type { Reach } from "../grants/grant.ts";
import { isRegistered } from "../grants/redirect-uris.ts";
import type { Runtime } from "../platform/env.ts";
import { SECOND } from "../time.ts";
import { currentClient } from "./client-documents.ts";
import { failed } from "./failures.ts";
import { type Hint, readHint } from "./id-token-hint.ts";
import { optional, reachIn, required, requireGrantType, scopesIn } from "./parameters.ts";

export const MAX_STATE_LENGTH = 4096;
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
  audience: Reach;
  challenge: string;
  nonce: string | undefined;
  /** Only a login at or after this time will do. With 0, any session does. */
  notBefore: number;
  /** Only this person's session will do. */
  hint?: Hint;
}

/** What fails here is shown to the person and never redirected (RFC 6749 section 4.1.2.1). */
export async function checkRecipient(
  runtime: Runtime,
  clientId: string,
  asked: string | undefined,
): Promise<{ client: Client; redirectUri: string }> {
  const client = await currentClient(runtime, clientId);
  if (!client) throw failed("unknown_client");
  const registered = client.metadata.redirect_uris;
  const redirectUri = asked ?? (registered.length === 1 ? registered[0] : undefined);
  if (redirectUri && isRegistered(redirectUri, registered)) return { client, redirectUri };
  throw failed("wrong_redirect_uri");
}

/** Whether the client asks that no page be shown. A repeated `prompt` is refused later. */
export function isSilent(parameters: URLSearchParams): boolean {
  return parameters.getAll("prompt").some((prompt) => prompt.split(" ").includes("none"));
}

/** OpenID Connect Core section 3.1.2.1. */
function notBeforeIn(parameters: URLSearchParams, prompts: string[]): number {
  const maxAge = optional(parameters, "max_age");
  if (maxAge !== undefined && !/^\d{1,10}$/.test(maxAge)) throw failed("wrong_max_age");
  if (prompts.includes("login")) return Date.now();
  return maxAge === undefined ? 0 : Math.max(1, Date.now() - Number(maxAge) * SECOND);
}

export async function parseRequest(
  runtime: Runtime,
  parameters: URLSearchParams,
  client: Client,
  redirectUri: string,
): Promise<AuthorizationRequest> {
  const { config } = runtime;
  if (optional(parameters, "request")) throw failed("request_object");
  if (optional(parameters, "request_uri")) throw failed("request_uri");
  if (required(parameters, "response_type") !== "code") throw failed("wrong_response_type");
  requireGrantType(client, "authorization_code");
  if ((optional(parameters, "response_mode") ?? "query") !== "query") throw failed("wrong_response_mode");
  // Some libraries leave base64's padding on.
  const challenge = optional(parameters, "code_challenge")?.replace(/=$/, "") ?? "";
  if (optional(parameters, "code_challenge_method") !== "S256" || !/^[\w-]{43}$/.test(challenge)) {
    throw failed("pkce_required");
  }
  const [state, nonce] = [optional(parameters, "state"), optional(parameters, "nonce")];
  if (state && state.length > MAX_STATE_LENGTH) throw failed("long_state", String(MAX_STATE_LENGTH));
  if (nonce && nonce.length > MAX_NONCE_LENGTH) throw failed("long_nonce", String(MAX_NONCE_LENGTH));
  const scopes = scopesIn(parameters, config, client);
  const audience = reachIn(parameters, config);
  const prompts = optional(parameters, "prompt")?.split(" ").filter(Boolean) ?? [];
  if (prompts.includes("none") && prompts.length > 1) throw failed("wrong_prompt");
  const notBefore = notBeforeIn(parameters, prompts);
  const idToken = optional(parameters, "id_token_hint");
  const hint = idToken === undefined ? undefined : await readHint(runtime, client.id, idToken);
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
    hint,
  };
}
