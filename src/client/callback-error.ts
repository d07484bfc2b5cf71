import type { CallbackErrorCode } from "../errors.ts";

const PARAMETER = "qentrah_error";

export function takeCallbackError(): CallbackErrorCode | "unknown" | null {
  const url = new URL(location.href);
  const code = url.searchParams.get(PARAMETER);
  if (code === null) return null;
  // `searchParams.delete` would respell the rest of the app's query.
  const pairs = url.search.slice(1).split("&");
  url.search = pairs.filter((pair) => !new URLSearchParams(pair).has(PARAMETER)).join("&");
  history.replaceState(history.state, "", url);
  return /^[a-z_]{1,32}$/.test(code) ? (code as CallbackErrorCode) : "unknown";
}
