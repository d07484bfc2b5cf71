import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import type { CookieOptions } from "hono/utils/cookie";
import type { Config } from "../config.ts";
import { type AppContext, runtimeOf } from "./context.ts";

/* Over https our cookies are `Secure` and `__Host-`. On http loopback they are neither, or Safari drops them. */

function isSecure({ appUrl }: Config): boolean {
  return appUrl.startsWith("https:");
}

export function cookiePrefixOf(config: Config): string {
  return isSecure(config) ? "__Host-qentrah_" : "qentrah_";
}

function prefixOf(c: AppContext): string {
  return cookiePrefixOf(runtimeOf(c).config);
}

function attributesOf(c: AppContext): CookieOptions {
  return { path: "/", httpOnly: true, sameSite: "Lax", secure: isSecure(runtimeOf(c).config) };
}

export function readCookie(c: AppContext, name: string): string | undefined {
  return getCookie(c, prefixOf(c) + name);
}

/** Our cookies whose names begin with `start`, by name. */
export function readCookies(c: AppContext, start: string): [name: string, value: string][] {
  const prefix = prefixOf(c);
  return Object.entries(getCookie(c))
    .filter(([name]) => name.startsWith(prefix + start))
    .map(([name, value]) => [name.slice(prefix.length), value ?? ""]);
}

/** It reaches only a response that is made through the context, such as by `c.redirect()` or `c.body()`. */
export function writeCookie(c: AppContext, name: string, value: string, maxAgeSeconds: number): void {
  setCookie(c, prefixOf(c) + name, value, { ...attributesOf(c), maxAge: maxAgeSeconds });
}

export function clearCookie(c: AppContext, name: string): void {
  deleteCookie(c, prefixOf(c) + name, attributesOf(c));
}
