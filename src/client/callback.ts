import type { CallbackErrorCode } from "../errors.ts";

/** Why an authorization failed. Anyone can write it into a link, so use it only to choose a sentence of your own. */
export interface Callback {
  error: CallbackErrorCode | "unknown";
  /** With `wrong_organization`, why the team may not have the organization that was chosen in Qentrah. */
  reason: "team_has_another" | "held_by_another_team" | null;
}

const PARAMETERS = ["qentrah_error", "qentrah_reason"];

export function takeCallback(): Callback | null {
  const url = new URL(location.href);
  const [code, reason] = PARAMETERS.map((name) => url.searchParams.get(name));
  if (code == null) return null;
  // `searchParams.delete` would respell the rest of the app's query.
  const pairs = url.search.slice(1).split("&");
  url.search = pairs.filter((pair) => !PARAMETERS.some((name) => new URLSearchParams(pair).has(name))).join("&");
  history.replaceState(history.state, "", url);
  return {
    error: /^[a-z_]{1,32}$/.test(code) ? (code as CallbackErrorCode) : "unknown",
    reason: reason === "team_has_another" || reason === "held_by_another_team" ? reason : null,
  };
}
