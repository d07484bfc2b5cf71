import type { Config } from "../config.ts";
import { type CallbackErrorCode, invalidRequest } from "../errors.ts";

/** It travels in a cookie, which holds 4 KiB once sealed. */
const MAX_LENGTH = 2048;
const OUTCOME_PARAMETERS = ["qentrah_error", "qentrah_reason"];

/** Why a team may not have the organization that a consent brought. It is told with the error `wrong_organization`. */
export type RefusalReason = "team_has_another" | "held_by_another_team";

export function isRefusalReason(outcome: string): outcome is RefusalReason {
  return outcome === "team_has_another" || outcome === "held_by_another_team";
}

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
export function withOutcome(returnTo: string, error: CallbackErrorCode | RefusalReason | null): string {
  const [, address = "", query = "", fragment = ""] = /^([^?#]*)(?:\?([^#]*))?(#.*)?$/s.exec(returnTo) ?? [];
  const pairs = query.split("&").filter((pair) => pair && !OUTCOME_PARAMETERS.includes(pair.split("=")[0] ?? ""));
  if (error)
    pairs.push(`qentrah_error=${isRefusalReason(error) ? `wrong_organization&qentrah_reason=${error}` : error}`);
  return address + (pairs.length > 0 ? `?${pairs.join("&")}` : "") + fragment;
}
