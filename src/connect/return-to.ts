import type { Config } from "../config.ts";
import { type CallbackErrorCode, invalidRequest } from "../errors.ts";

/** It travels in a cookie, which holds 4 KiB once sealed. */
const MAX_LENGTH = 2048;
const ERROR_PARAMETER = "qentrah_error";

/** Gives an absolute URL on one of our origins. It is judged as parsed, which is how a browser will read it. */
export function parseReturnTo({ appUrl, origins }: Config, returnTo: string | undefined): string {
  const text = returnTo || "/";
  const plain = /^(\/(?!\/)|https?:\/\/)/i.test(text) && !/[\\\p{Cc}]/u.test(text);
  const url = plain ? URL.parse(text, appUrl) : null;
  if (!url || !origins.includes(url.origin) || url.username || url.password || url.pathname.startsWith("//")) {
    throw invalidRequest("return_to must be a local path, or a URL on an origin in ALLOWED_ORIGINS.");
  }
  if (JSON.stringify(url.href).length > MAX_LENGTH) {
    throw invalidRequest(`return_to must be at most ${MAX_LENGTH} characters long.`);
  }
  return url.href;
}

/** Replaces the error of an earlier attempt, and leaves the rest of the query spelled as it was. */
export function withOutcome(returnTo: string, error: CallbackErrorCode | null): string {
  const [, address = "", query = "", fragment = ""] = /^([^?#]*)(?:\?([^#]*))?(#.*)?$/s.exec(returnTo) ?? [];
  const pairs = query.split("&").filter((pair) => pair && pair.split("=")[0] !== ERROR_PARAMETER);
  if (error) pairs.push(`${ERROR_PARAMETER}=${error}`);
  return address + (pairs.length > 0 ? `?${pairs.join("&")}` : "") + fragment;
}
