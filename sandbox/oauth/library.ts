import { randomBytes, randomUUID } from "node:crypto";
import { oauthProvider } from "@better-auth/oauth-provider";
import { makeSignature } from "better-auth/crypto";
import { betterAuth } from "better-auth/minimal";
import { jwt } from "better-auth/plugins/jwt";
import type { JSONWebKeySet } from "jose";
import { ALL_SCOPES } from "../apps.ts";
import type { Database } from "../store/database.ts";
import { libraryAdapter } from "../store/library-adapter.ts";
import { findOrganization } from "../tenants.ts";

const SCOPE_LIFETIMES = { "client:create": "900s", "client:update": "900s", "client:delete": "300s" };

type Handler = (request: Request) => Promise<Response>;

/** The OAuth library that Qentrah runs, with Qentrah's option values. */
export class Library {
  readonly issuer: string;
  readonly audience: string;
  readonly #url: string;
  readonly #database: Database;
  readonly #secret: string;
  // Lifetimes are fixed when the library is set up, so each lifetime gets an instance over the same tables.
  readonly #instances = new Map<number | null, Handler>();

  constructor(url: string, database: Database) {
    this.issuer = `${url}/api/auth`;
    this.audience = `${url}/api/v1/partner`;
    this.#url = url;
    this.#database = database;
    const { secrets } = database;
    this.#secret = (
      secrets.get("library") ?? secrets.put({ id: "library", value: randomBytes(32).toString("hex") })
    ).value;
  }

  async call(path: string, init: RequestInit = {}, accessTokenSeconds: number | null = null): Promise<Response> {
    const handler = this.#instances.get(accessTokenSeconds) ?? this.#setUp(accessTokenSeconds);
    this.#instances.set(accessTokenSeconds, handler);
    try {
      return await handler(new Request(this.issuer + path, init));
    } catch {
      // The library's own answer to an exception; left to itself it would also print the error whole.
      return new Response(null, { status: 500 });
    }
  }

  /** The first call makes the signing key. */
  async publicKeys(): Promise<JSONWebKeySet> {
    return (await (await this.call("/jwks")).json()) as JSONWebKeySet;
  }

  /** Stands in for Qentrah's sign-in: the library's cookie for this user with this organization active. */
  async sessionCookie(userId: string, activeOrganizationId: string): Promise<string> {
    const id = `${userId}.${activeOrganizationId}`;
    const { session } = this.#database;
    const now = new Date().toISOString();
    const { token } =
      session.get(id) ??
      session.put({
        id,
        token: randomUUID(),
        userId,
        activeOrganizationId,
        createdAt: now,
        updatedAt: now,
        expiresAt: "2999-01-01T00:00:00.000Z",
      });
    return `better-auth.session_token=${encodeURIComponent(`${token}.${await makeSignature(token, this.#secret)}`)}`;
  }

  #setUp(accessTokenSeconds: number | null): Handler {
    return betterAuth({
      baseURL: this.#url,
      secret: this.#secret,
      database: libraryAdapter(this.#database),
      telemetry: { enabled: false },
      logger: { disabled: true },
      rateLimit: { enabled: false },
      onAPIError: { throw: true, errorURL: `${this.#url}/oauth/error` },
      // The library would otherwise drop its origin check when NODE_ENV is "test".
      advanced: { disableOriginCheck: false },
      session: { disableSessionRefresh: true, additionalFields: { activeOrganizationId: { type: "string" } } },
      plugins: [
        jwt({ jwks: { keyPairConfig: { alg: "RS256" } }, disableSettingJwtHeader: true }),
        oauthProvider({
          loginPage: "/sign-in",
          consentPage: "/oauth/consent",
          scopes: ALL_SCOPES,
          validAudiences: [this.audience],
          grantTypes: ["authorization_code", "refresh_token"],
          accessTokenExpiresIn: accessTokenSeconds ?? 3600,
          scopeExpirations: accessTokenSeconds === null ? SCOPE_LIFETIMES : undefined,
          silenceWarnings: { oauthAuthServerConfig: true, openidConfig: true },
          postLogin: {
            page: "/oauth/consent",
            shouldRedirect: () => false,
            consentReferenceId: ({ session }) => session.activeOrganizationId as string,
          },
          customAccessTokenClaims: ({ referenceId = "", metadata }) => {
            if (metadata?.status !== "approved") throw new Error("The app is not approved.");
            const { id, tokenGeneration } = findOrganization(this.#database, referenceId);
            // Without `jti`, two tokens issued in one second would be the same string.
            return { organization_id: id, jti: randomUUID(), sandbox_generation: tokenGeneration };
          },
          customTokenResponseFields: ({ verificationValue }) =>
            verificationValue ? { organization_id: verificationValue.referenceId } : {},
        }),
      ],
    }).handler;
  }
}
