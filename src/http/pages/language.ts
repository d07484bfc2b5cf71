import { getCookie, setCookie } from "hono/cookie";
import { type Language, languageNamed, preferredLanguage } from "../../language/languages.ts";
import { DAY, SECOND } from "../../time.ts";
import { type AppContext, settingsIn } from "../context.ts";

/** It has no `__Host-` prefix, because it guards nothing, and must be read while the settings are bad too. */
const COOKIE = "qentrah_language";

export function languageOf(c: AppContext): Language {
  return languageNamed(getCookie(c, COOKIE)) ?? preferredLanguage(c.req.header("Accept-Language") ?? "");
}

export function rememberLanguage(c: AppContext, language: Language): void {
  const secure = (settingsIn(c).config?.appUrl ?? c.req.url).startsWith("https:");
  setCookie(c, COOKIE, language, { path: "/", httpOnly: true, sameSite: "Lax", secure, maxAge: (365 * DAY) / SECOND });
}
