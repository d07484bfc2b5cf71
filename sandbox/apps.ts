export const PUBLIC_APP = { clientId: "sandbox-public-app" };

/** The secret is made up and opens nothing but a sandbox. */
export const CONFIDENTIAL_APP = { clientId: "sandbox-confidential-app", clientSecret: "sandbox-made-up-client-secret" };

export const RESOURCE_SCOPES: string[] = [
  "organization:read",
  "client:read",
  "client:create",
  "client:update",
  "client:delete",
  "property:read",
  "project:read",
  "task:read",
  "calendar:read",
  "media:read",
];

export const ALL_SCOPES: string[] = [...RESOURCE_SCOPES, "offline_access"];
