import leven from "leven";
import { SETTING_NAMES, type SettingName, type Settings } from "../config.ts";

/** The settings that must never be committed or printed. */
export const SECRET_NAMES: SettingName[] = SETTING_NAMES.filter((name) => /SECRET|TOKEN/.test(name));

/** Take the place of settings that are bad or unknown, so that the others can be judged. They are never shown or called. */
export const STAND_INS: Settings = {
  QENTRAH_WORKSPACE_API_URL: "https://stand-in.invalid",
  QENTRAH_CLIENT_ID: "stand-in",
  PARTNER_APP_URL: "https://stand-in.invalid",
  SESSION_SECRET: "stand-in".repeat(4),
  EVENTS_WEBHOOK_URL: "https://stand-in.invalid",
  EVENTS_WEBHOOK_SECRET: `whsec_${"standIn0".repeat(4)}`,
};

export function isSet(value: unknown): boolean {
  return String(value ?? "").trim() !== "";
}

/** The setting that `name` looks like a misspelling of. Any other may be the partner's own, or a piece of a secret. */
export function meantBy(name: string): SettingName | undefined {
  if (SETTING_NAMES.some((known) => known === name)) return undefined;
  const spelled = name.toUpperCase().replace(/[.-]/g, "_");
  return SETTING_NAMES.find((known) => leven(spelled, known) <= 2 || known === `QENTRAH_${spelled}`);
}
