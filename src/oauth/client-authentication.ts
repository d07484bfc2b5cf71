import { decodeJwt } from "jose";
import { type Client, findClient } from "../grants/clients.ts";
import type { AppContext } from "../http/context.ts";
import { digest } from "../platform/sealing.ts";
import { OAuthError } from "./errors.ts";
import { optional } from "./parameters.ts";

export interface Presented {
  id: string;
  secretHash: string | null;
}

export function invalidClient(description = "The client is unknown, or its secret is wrong."): OAuthError {
  return new OAuthError("invalid_client", description, 401);
}

/** RFC 6749 section 2.3.1: both halves are form-encoded before they are joined. */
function basicOf(c: AppContext): { id: string; secret: string } | undefined {
  const encoded = /^basic +(.*)$/i.exec(c.req.header("Authorization") ?? "")?.[1];
  if (encoded === undefined) return undefined;
  try {
    // Our secrets have no colon, and an id that is a URL often comes with its own unencoded.
    const [, id = "", secret = ""] = /^(.*?)(?::([^:]*))?$/.exec(atob(encoded).replaceAll("+", " ")) ?? [];
    return { id: decodeURIComponent(id), secret: decodeURIComponent(secret) };
  } catch {
    throw invalidClient("The Authorization header is not valid Basic authentication.");
  }
}

/** A client that prefers `private_key_jwt` may name itself only there. It proves nothing here, just as `client_id`. */
function namedInAssertion(form: URLSearchParams): string | undefined {
  try {
    const { sub } = decodeJwt(form.get("client_assertion") ?? "");
    return typeof sub === "string" ? sub : undefined;
  } catch {
    return undefined;
  }
}

/** Who the client says it is. A client with a secret may send it either way. */
export async function presentedIn(c: AppContext, form: URLSearchParams): Promise<Presented> {
  const basic = basicOf(c);
  const posted = { id: optional(form, "client_id"), secret: optional(form, "client_secret") };
  if (basic && (posted.secret !== undefined || (posted.id ?? basic.id) !== basic.id)) {
    throw new OAuthError("invalid_request", "Authenticate either in the Authorization header or in the body.");
  }
  const { id = namedInAssertion(form), secret } = basic ?? posted;
  if (!id) throw invalidClient("Name the client, with client_id or with Basic authentication.");
  return { id, secretHash: secret ? await digest(secret) : null };
}

/** It compares hashes of 256 random bits, so the time taken gives nothing away. */
export function verified(presented: Presented, client: Client | undefined): Client {
  if (!client || client.secretHash !== presented.secretHash) throw invalidClient();
  return client;
}

export async function authenticate(c: AppContext, form: URLSearchParams): Promise<Client> {
  const presented = await presentedIn(c, form);
  return verified(presented, await findClient(c.env, presented.id));
}
