import { ALL_SCOPES, PUBLIC_APP } from "../../sandbox/apps.ts";

export const APP_URL = "https://partner.example";

/** Made-up settings that every test starts from. */
export const SETTINGS = {
  PARTNER_APP_URL: APP_URL,
  QENTRAH_CLIENT_ID: PUBLIC_APP.clientId,
  QENTRAH_SCOPES: ALL_SCOPES.join(" "),
  SESSION_SECRET: "a-made-up-session-secret-for-the-tests",
  ADMIN_TOKEN: "made-up-admin-token",
};
