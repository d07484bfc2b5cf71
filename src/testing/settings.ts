import { PUBLIC_APP } from "../../sandbox/apps.ts";
import type { SettingName } from "../config.ts";
import type { Edition } from "../editions/edition.ts";
import { type EditionName, editions } from "../editions/index.ts";

export type TextSettings = { [Name in SettingName]?: string };

/** Empty values for the settings that belong to a real Qentrah, or that would send made-up data to a real service. */
export const CLEARED: TextSettings = {
  QENTRAH_CLIENT_ID: "",
  QENTRAH_CLIENT_SECRET: "",
  QENTRAH_ISSUER: "",
  SESSION_SECRET_PREVIOUS: "",
  EVENTS_WEBHOOK_URL: "",
  EVENTS_WEBHOOK_SECRET: "",
  EVENTS_WEBHOOK_SECRET_PREVIOUS: "",
  WATCH: "",
  EXTERNAL_ISSUER_URL: "",
};

/** The settings that point the Worker at `appUrl` to a sandbox, with every way to connect that the edition has. */
export function settingsFor(sandboxUrl: string, editionName: EditionName, appUrl: string): TextSettings {
  const { methods }: Edition = editions[editionName];
  return {
    QENTRAH_WORKSPACE_API_URL: sandboxUrl,
    QENTRAH_EDITION: editionName,
    QENTRAH_CONNECT: methods.join(" "),
    ...(methods.includes("oauth") && { QENTRAH_CLIENT_ID: PUBLIC_APP.clientId }),
    PARTNER_APP_URL: appUrl,
  };
}
