import { sessionCookieName } from "../access/session-cookie.ts";
import type { Config } from "../config.ts";
import { workspaceScopesOf } from "../grants/audiences.ts";
import type { JsonObject } from "../json.ts";
import { PATHS } from "../oauth/paths.ts";
import { VERSION } from "../version.ts";
import { organizationPaths } from "./organization-paths.ts";
import { NamedSchemas } from "./schemas.ts";
import { sessionPaths } from "./session-paths.ts";
import { workspacePaths } from "./workspace-paths.ts";

/** OpenAPI 3.1 has no word for the device grant, which the server's own metadata describes. */
function oauthSchemeOf(config: Config): JsonObject {
  const tokenUrl = config.appUrl + PATHS.token;
  const scopes = Object.fromEntries(
    workspaceScopesOf(config).map((scope) => [scope, scope.replace(/(.+):(.+)/, "May $2 $1 records.")]),
  );
  return {
    type: "oauth2",
    description: `A code needs PKCE with S256. Client credentials are for the operator's clients. See ${PATHS.metadata}.`,
    flows: {
      authorizationCode: { authorizationUrl: config.appUrl + PATHS.authorize, tokenUrl, refreshUrl: tokenUrl, scopes },
      clientCredentials: { tokenUrl, scopes },
    },
  };
}

function documentOf(config: Config): JsonObject {
  const schemas = new NamedSchemas();
  const paths = {
    ...workspacePaths(config, schemas),
    ...(config.agentAccess && organizationPaths(schemas)),
    ...sessionPaths(config, schemas),
  };
  return {
    openapi: "3.1.0",
    info: { title: "qentrah-edge", version: VERSION, description: "Workspace data of a connected organization." },
    servers: [{ url: config.appUrl }],
    paths,
    components: {
      schemas: schemas.toComponents(),
      securitySchemes: {
        session: {
          type: "apiKey",
          in: "cookie",
          name: sessionCookieName(config),
          description: "Where the app admits members, its own sign-in takes the place of this cookie.",
        },
        ...(config.agentAccess && { bearer: { type: "http", scheme: "bearer" }, oauth: oauthSchemeOf(config) }),
      },
    },
  };
}

const texts = new WeakMap<Config, string>();

/** The document as JSON. It is built once, since the settings that it follows from do not change in an isolate. */
export function openApiText(config: Config): string {
  const text = texts.get(config) ?? JSON.stringify(documentOf(config));
  texts.set(config, text);
  return text;
}
