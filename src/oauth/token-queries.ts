import { challenge } from "../access/challenge.ts";
import { loadTokenFacts } from "../access/leases.ts";
import { screenedHomeOf } from "../access/screening.ts";
import { EdgeError, scopeDenied } from "../errors.ts";
import { resourceUrlOf } from "../grants/audiences.ts";
import { organizationAt } from "../grants/credentials.ts";
import { askGrants } from "../grants/role.ts";
import { bearerOf } from "../http/bearer.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { forgetOrganization } from "../platform/organization-caches.ts";
import { digest } from "../platform/sealing.ts";
import { authenticate, invalidClient } from "./client-authentication.ts";
import { readForm, required } from "./parameters.ts";
import { seconds } from "./redeem.ts";

/** RFC 7009. Another client's token is treated as an unknown one, so the answer tells nothing about it. */
export async function revoke(c: AppContext): Promise<Response> {
  const form = await readForm(c);
  const client = await authenticate(c, form);
  const token = required(form, "token");
  const [home, hash] = [await screenedHomeOf(c, token, "access", "refresh"), await digest(token)];
  // Not through `changeConnection`: a made-up token must not empty an organization's caches.
  if (home && (await askGrants(c.env, home, (stub) => stub.revokeToken(hash, client.id)))) forgetOrganization(home);
  return c.body(null, 200);
}

/** RFC 7662. */
export async function introspect(c: AppContext): Promise<Response> {
  const { config } = runtimeOf(c);
  const form = await readForm(c);
  const client = await authenticate(c, form);
  if (!client.secretHash) throw invalidClient("Only a client with a secret may introspect.");
  const token = required(form, "token");
  const [home, hash] = [await screenedHomeOf(c, token, "access", "refresh"), await digest(token)];
  const facts = home && (await askGrants(c.env, home, (stub) => stub.inspectToken(hash)));
  if (!facts || facts.clientId !== client.id) return c.json({ active: false });
  return c.json({
    active: true,
    iss: config.appUrl,
    aud: resourceUrlOf(config, facts.audience),
    client_id: client.id,
    sub: facts.subject ?? client.id,
    organization_id: organizationAt(home) ?? undefined,
    scope: facts.scopes.join(" "),
    token_type: facts.kind === "access" ? "Bearer" : undefined,
    iat: seconds(facts.issuedAt),
    exp: seconds(facts.expiresAt),
  });
}

/** OpenID Connect Core section 5.3. It takes a token for either resource. */
export async function userinfo(c: AppContext): Promise<Response> {
  const token = bearerOf(c)?.token;
  if (token === undefined) {
    // RFC 6750 section 3: a challenge needs a parameter, and a request with no token is told no `error`.
    c.header("WWW-Authenticate", 'Bearer realm="userinfo"');
    throw new EdgeError("invalid_token");
  }
  try {
    const home = await screenedHomeOf(c, token, "access");
    if (!home) throw new EdgeError("invalid_token");
    const { subject, scopes } = await loadTokenFacts(runtimeOf(c), home, await digest(token));
    if (subject && scopes.includes("openid")) return c.json({ sub: subject, organization_id: home });
    throw scopeDenied("openid");
  } catch (thrown) {
    throw await challenge(c, thrown, { scope: "openid" });
  }
}
