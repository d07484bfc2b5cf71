import type { Config } from "../config.ts";
import { type CallbackErrorCode, invalidRequest } from "../errors.ts";

/** It travels in a cookie, which holds 4 KiB once sealed. */
const MAX_LENGTH = 2048;
const ERROR_PARAMETER = "qentrah_error";

function fits(href: string): boolean {
  return JSON.stringify(href).length <= MAX_LENGTH;
}

/** Gives an absolute URL on one of our origins. It is judged as parsed, which is how a browser will read it. */
export function parseReturnTo({ appUrl, origins }: Config, returnTo: string | undefined): string {
  const text = returnTo || "/";
  // Only before the query can a backslash or a control character change where a URL leads.
  const plain = /^(\/(?!\/)|https?:\/\/)/i.test(text) && !/^[^?#]*[\\\p{Cc}]/u.test(text);
  const url = plain ? URL.parse(text, appUrl) : null;
  if (!url || !origins.includes(url.origin) || url.username || url.password || url.pathname.startsWith("//")) {
    throw invalidRequest("return_to must be a local path, or a URL on an origin in ALLOWED_ORIGINS.");
  }
  if (!fits(url.href)) throw invalidRequest(`return_to must be at most ${MAX_LENGTH} characters long.`);
  return url.href;
}

/**
 * For a person, who should be signed in whatever page they were on: as much of it as is safe and fits. `alias` is the
 * origin by which the request came, and a page there is taken to be the same page on ours.
 */
export function nearestReturnTo({ appUrl, origins }: Config, returnTo: string | undefined, alias: string): string {
  const url = URL.parse(returnTo || "/", appUrl);
  if (!url || !/^https?:$/.test(url.protocol) || ![...origins, alias].includes(url.origin)) return `${appUrl}/`;
  const origin = origins.includes(url.origin) ? url.origin : appUrl;
  const page = origin + url.pathname.replace(/^\/+/, "/");
  return [page + url.search + url.hash, page + url.search, page].find(fits) ?? `${origin}/`;
}

/** Replaces the error of an earlier attempt, and leaves the rest of the query spelled as it was. */
export function withOutcome(returnTo: string, error: CallbackErrorCode | null): string {
  const [, address = "", query = "", fragment = ""] = /^([^?#]*)(?:\?([^#]*))?(#.*)?$/s.exec(returnTo) ?? [];
  const pairs = query.split("&").filter((pair) => pair && pair.split("=")[0] !== ERROR_PARAMETER);
  if (error) pairs.push(`${ERROR_PARAMETER}=${error}`);
  return address + (pairs.length > 0 ? `?${pairs.join("&")}` : "") + fragment;
}
