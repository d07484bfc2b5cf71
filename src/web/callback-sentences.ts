import type { CallbackErrorCode } from "../client/index.ts";

const SENTENCES = new Map<string, string>(
  Object.entries({
    access_denied: "Access was not allowed, so nothing new was connected.",
    invalid_state: "That authorization took too long, was already used, or began in another browser. Start it again.",
    invalid_scope:
      "This app asked for a permission that Qentrah has not approved for it. Tell the app's administrator.",
    exchange_failed: "Qentrah did not accept the authorization. Start it again.",
    missing_organization: "Qentrah did not name an organization. Choose one in Qentrah, then authorize again.",
    app_not_approved: "Qentrah has not approved this app, or has suspended it. Tell the app's administrator.",
    misconfigured: "This service is not set up correctly. Tell the app's administrator.",
    upstream_unsupported: "This Qentrah server does not accept partner apps. Tell the app's administrator.",
    upstream_error: "Qentrah could not finish the authorization. Try again in a moment.",
    unavailable: "This service could not finish the authorization. Try again in a moment.",
    rate_limited: "There have been too many attempts. Try again in a minute.",
  } satisfies Partial<Record<CallbackErrorCode, string>>),
);

/** Anyone can put anything in `qentrah_error`, so it only chooses among our sentences. */
export function callbackSentence(code: string): string {
  return SENTENCES.get(code) ?? "The authorization did not finish. Start it again.";
}
