import { saveGrant } from "../access/approvals.ts";
import { screenedHomeOf } from "../access/screening.ts";
import { toEdgeError } from "../errors.ts";
import { PROTOCOL_SCOPES } from "../grants/audiences.ts";
import { DEVICE_GRANT, GRANT_TYPES } from "../grants/client-metadata.ts";
import { findClient, nameOf, serviceGrantOf } from "../grants/clients.ts";
import { newCredential } from "../grants/credentials.ts";
import { targetOf } from "../grants/grant.ts";
import { ACCESS_TOKEN_MS } from "../grants/redemption.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import { digest } from "../platform/sealing.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { authenticate, invalidClient, presentedIn, verified } from "./client-authentication.ts";
import { deviceCodeGrant } from "./device-grant.ts";
import { OAuthError, resultOf } from "./errors.ts";
import {
  audienceIn,
  narrowedScopesIn,
  optional,
  reachIn,
  readForm,
  required,
  requireGrantType,
  scopesIn,
} from "./parameters.ts";
import { invalidGrant, redeem, seconds, type TokenResponse } from "./redeem.ts";

async function authorizationCodeGrant(c: AppContext, form: URLSearchParams): Promise<TokenResponse> {
  const client = await authenticate(c, form);
  requireGrantType(client, "authorization_code");
  const code = required(form, "code");
  const verifier = required(form, "code_verifier");
  // RFC 7636 section 4.1.
  if (!/^[\w.~-]{43,128}$/.test(verifier)) throw invalidGrant();
  return redeem(c, await screenedHomeOf(c, code, "code"), code, {
    kind: "code",
    client: { id: client.id, secretHash: client.secretHash },
    challenge: await digest(verifier),
    redirectUri: optional(form, "redirect_uri"),
    audience: audienceIn(form, runtimeOf(c).config),
  });
}

async function refreshTokenGrant(c: AppContext, form: URLSearchParams): Promise<TokenResponse> {
  const client = await presentedIn(c, form);
  await findClient(c.env, client.id).then(
    (found) => requireGrantType(verified(client, found), "refresh_token"),
    // The object checks the client's id and secret too, so an outage of D1 signs nobody out.
    (thrown: unknown) => {
      if (toEdgeError(thrown).code !== "unavailable") throw thrown;
    },
  );
  const token = required(form, "refresh_token");
  return redeem(c, await screenedHomeOf(c, token, "refresh"), token, {
    kind: "refresh",
    client,
    scopes: narrowedScopesIn(form, runtimeOf(c).config),
    audience: audienceIn(form, runtimeOf(c).config),
  });
}

async function clientCredentialsGrant(c: AppContext, form: URLSearchParams): Promise<TokenResponse> {
  const runtime = runtimeOf(c);
  const client = await authenticate(c, form);
  requireGrantType(client, "client_credentials");
  const target = targetOf(reachIn(form, runtime.config));
  const scopes = scopesIn(form, runtime.config, client).filter((scope) => !PROTOCOL_SCOPES.includes(scope));
  if (scopes.length === 0) throw new OAuthError("invalid_scope", "Client credentials need a Workspace scope.");

  const { id, home } = await serviceGrantOf(client);
  const access = await newCredential(runtime.config, "access", home);
  const now = Date.now();
  const terms = { scopes, expiresAt: now + ACCESS_TOKEN_MS };
  const { id: clientId, organizations, createdAt } = client;
  const saved = await saveGrant(
    runtime,
    home,
    { type: "service", id, clientId, clientName: nameOf(client), organizations, createdAt, ...terms },
    { kind: "access", hash: await digest(access), grantId: id, serial: 0, issuedAt: now, ...target, ...terms },
  );
  if (!saved) throw invalidClient();
  note(c, { clientId });
  return { access_token: access, token_type: "Bearer", expires_in: seconds(ACCESS_TOKEN_MS), scope: scopes.join(" ") };
}

const GRANTS = new Map([
  ["authorization_code", authorizationCodeGrant],
  ["refresh_token", refreshTokenGrant],
  [DEVICE_GRANT, deviceCodeGrant],
  ["client_credentials", clientCredentialsGrant],
]);

export async function token(c: AppContext): Promise<Response> {
  const meter = meterOf(runtimeOf(c).config);
  const labels = { grant_type: "other", result: "success" };
  try {
    const form = await readForm(c);
    const grantType = required(form, "grant_type");
    const grant = GRANTS.get(grantType);
    if (!grant) throw new OAuthError("unsupported_grant_type", `grant_type must be one of ${GRANT_TYPES.join(", ")}.`);
    labels.grant_type = grantType === DEVICE_GRANT ? "device_code" : grantType;
    return c.json(await grant(c, form), 200, { Pragma: "no-cache" });
  } catch (thrown) {
    labels.result = resultOf(thrown);
    throw thrown;
  } finally {
    meter?.count("oauth_server_token_grants_total", labels);
  }
}
