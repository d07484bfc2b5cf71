import { randomBytes } from "node:crypto";
import { Hono } from "hono";
import { SINGULAR } from "../editions/edition.ts";
import { BUILD_RESOURCES } from "../editions/partners.ts";
import type { Person } from "../oauth/authorization.ts";
import { fingerprint } from "../oauth/fingerprint.ts";
import { Refusal } from "../refusal.ts";
import { roleOf } from "../roles.ts";
import type { Services } from "../services.ts";
import { ORGANIZATIONS } from "../standard-tenant.ts";
import type { App, Grant } from "../store/database.ts";
import { findUserIn } from "../tenants.ts";

const PATH = "/sandbox/oauth/authorize";
const CODE_MS = 600_000;

export type Code = Grant & { redirectUri: string; challenge: string; expiresAt: number };
type Failure = { error: string; error_description?: string };

export function opaque(kind: string): string {
  return `sandbox_${kind}_${randomBytes(24).toString("base64url")}`;
}

/** There is no consent page, and a failure is JSON here, never a redirect to the partner. */
export function partnersAuthorizeRoute(services: Services): Hono {
  return new Hono().get(PATH, (c) => {
    const outcome = authorize(services, new URL(c.req.url), ORGANIZATIONS.main.id);
    if (outcome instanceof URL) return c.redirect(outcome, 302);
    return c.json(outcome, outcome.error === "login_required" ? 401 : 400);
  });
}

export function walkThroughPartners(services: Services, start: URL, person: Person, accept: boolean): string {
  if (start.pathname !== PATH) throw new Refusal(`${start.pathname} is not ${PATH}.`);
  if (!accept) throw new Refusal("The Partners host has no consent page on which to deny.");
  // This host has no roles. It knows only the app's owner, so anyone else is not signed in to it.
  const isKnown = roleOf(findUserIn(services.database, person.user, person.organization)) === "owner";
  const outcome = isKnown ? authorize(services, start, person.organization) : { error: "login_required" };
  if (outcome instanceof URL) return outcome.href;
  throw new Refusal(`Qentrah would show its error page: ${Object.values(outcome).join(": ")}`);
}

function authorize({ database, ledger }: Services, request: URL, organization: string): URL | Failure {
  const field = (name: string): string => request.searchParams.get(name)?.trim() ?? "";
  const invalid = (why: string): Failure => ({ error: "invalid_request", error_description: why });
  const [clientId, redirectUri, challenge] = [field("client_id"), field("redirect_uri"), field("code_challenge")];
  const app = database.oauthClient.get(clientId);

  if (app?.signedIn === false) return { error: "login_required" };
  if (field("response_type") !== "code") return { error: "unsupported_response_type" };
  if (!clientId || !redirectUri) return { error: "invalid_request" };
  if (field("code_challenge_method") !== "S256" || !challenge) return invalid("Sandbox OAuth requires PKCE S256.");
  if (!app) return invalid("Partner app not found");
  if (!app.redirectUris.includes(redirectUri)) return invalid("Redirect URI is not registered for this app.");
  const supported = supportedScopes(app);
  const scopes = field("scope") ? [...new Set(field("scope").split(/\s+/))].sort() : supported;
  const refused = scopes.find((scope) => !supported.includes(scope));
  if (refused) return invalid(`Sandbox scope is not supported: ${refused}`);

  const code = opaque("code");
  const id = fingerprint(code);
  const value: Code = {
    referenceId: organization,
    clientId,
    scopes,
    redirectUri,
    challenge,
    expiresAt: Date.now() + CODE_MS,
  };
  database.verification.put({ id, identifier: id, value: JSON.stringify(value) });
  ledger.noteIssued(organization, code);

  const callback = new URL(redirectUri);
  callback.searchParams.set("code", code);
  callback.searchParams.set("organization_id", organization);
  if (field("state")) callback.searchParams.set("state", field("state"));
  return callback;
}

/** The host looks at neither the app's status nor the scopes that it registered. */
function supportedScopes({ build = "both" }: App): string[] {
  const names = ["organization", ...BUILD_RESOURCES[build].map((resource) => SINGULAR[resource])];
  return names.flatMap((name) => ["read", "create", "update", "delete"].map((action) => `${name}:${action}`));
}
