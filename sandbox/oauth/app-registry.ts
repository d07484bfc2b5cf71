import { ALL_SCOPES, CONFIDENTIAL_APP, PUBLIC_APP } from "../apps.ts";
import type { AppChange, AppCredentials } from "../control-client.ts";
import { Refusal } from "../refusal.ts";
import type { App, Database } from "../store/database.ts";
import { freshId } from "../tenants.ts";
import { fingerprint } from "./fingerprint.ts";

export const STANDARD_APPS = [
  { ...PUBLIC_APP, name: "Sandbox public app" },
  { ...CONFIDENTIAL_APP, name: "Sandbox confidential app" },
];

export function addStandardApps(database: Database, redirectUris: string[]): void {
  for (const app of STANDARD_APPS) {
    database.oauthClient.put({ ...(database.oauthClient.get(app.clientId) ?? newApp(app)), redirectUris });
  }
}

export function createApp(database: Database, confidential: boolean, redirectUris?: string[]): AppCredentials {
  const credentials = { clientId: freshId("app"), ...(confidential && { clientSecret: freshId("secret") }) };
  database.oauthClient.put({
    ...newApp({ ...credentials, name: "Test app" }),
    redirectUris: redirectUris ?? findApp(database, PUBLIC_APP.clientId).redirectUris,
  });
  return credentials;
}

export function addRedirectUri(database: Database, uri: string): void {
  for (const { clientId } of STANDARD_APPS) {
    const app = findApp(database, clientId);
    database.oauthClient.put({ ...app, redirectUris: [...new Set([...app.redirectUris, uri])] });
  }
}

export function setApp(database: Database, clientId: string, change: AppChange): void {
  const app = findApp(database, clientId);
  const { status = app.metadata.status, ...settings } = change;
  database.oauthClient.put({ ...app, ...settings, disabled: status === "suspended", metadata: { status } });
}

export function findApp(database: Database, clientId: string): App {
  const app = database.oauthClient.get(clientId);
  if (!app) throw new Refusal(`There is no app ${clientId}.`);
  return app;
}

function newApp({ clientId, clientSecret, name }: AppCredentials & { name: string }): App {
  return {
    id: clientId,
    clientId,
    name,
    clientSecret: clientSecret && fingerprint(clientSecret),
    public: !clientSecret,
    tokenEndpointAuthMethod: clientSecret ? "client_secret_post" : "none",
    grantTypes: ["authorization_code", "refresh_token"],
    scopes: ALL_SCOPES,
    redirectUris: [],
    disabled: false,
    metadata: { status: "approved" },
  };
}
