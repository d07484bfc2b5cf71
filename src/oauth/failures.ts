import { OAuthError } from "./errors.ts";

type Row = readonly [error: string, sentence: string, status?: number];

/** Every failure of our own that a page can show, by a code that never changes. `%s` is a name or a number. */
export const FAILURES = {
  unknown_client: ["invalid_client", "This app is not registered here. Remove the connection in it and add it again."],
  wrong_redirect_uri: ["invalid_request", "The app's redirect_uri is missing, or is not one that it registered."],
  missing_parameter: ["invalid_request", "%s is required."],
  repeated_parameter: ["invalid_request", "%s was given more than once."],
  not_a_form: ["invalid_request", "The body must be application/x-www-form-urlencoded."],
  request_object: ["request_not_supported", "request is not supported."],
  request_uri: ["request_uri_not_supported", "request_uri is not supported."],
  wrong_response_type: ["unsupported_response_type", "response_type must be code."],
  wrong_response_mode: ["invalid_request", "response_mode must be query."],
  wrong_max_age: ["invalid_request", "max_age must be a number of seconds."],
  wrong_resource: ["invalid_target", "resource must be one of these, or be left out: %s."],
  wrong_scope: ["invalid_scope", "This client may ask for these scopes: %s."],
  wrong_grant_type: ["unauthorized_client", "This client is not registered for the grant type %s."],
  pkce_required: ["invalid_request", "PKCE is required: send code_challenge, with S256 as code_challenge_method."],
  long_state: ["invalid_request", "state must be at most %s characters."],
  long_nonce: ["invalid_request", "nonce must be at most %s characters."],
  silent_request: ["consent_required", "Every request is shown to the person."],
  document_address: [
    "invalid_client",
    "The client's metadata document must be at an https URL with a path, on another public host name and the default port.",
  ],
  document_unreachable: ["invalid_client", "The client's metadata document could not be fetched within 5 seconds."],
  document_refused: [
    "invalid_client",
    "The client's metadata document must be served with status 200, without a redirect, but its host answered %s. The operator of this service can store a copy instead.",
  ],
  document_too_large: ["invalid_client", "The client's metadata document is larger than 8 KiB."],
  document_not_json: ["invalid_client", "The client's metadata document is not a JSON object."],
  document_invalid: ["invalid_client", "The client's metadata document is not valid. %s"],
  request_expired: ["invalid_request", "This request has expired. Start again from the app."],
  session_ended: ["access_denied", "The session that this page was made for has ended. Start again from the app.", 403],
  foreign_decision: ["access_denied", "The decision did not come from this service's own page.", 403],
  wrong_decision: ["invalid_request", "decision must be allow or deny."],
  denied: ["access_denied", "The person denied the request."],
  denied_at_qentrah: ["access_denied", "You denied the request at Qentrah, so the app has no access."],
  session_lacks_scopes: ["access_denied", "This browser has no session with the permissions that the app asks for."],
  sign_in_failed: ["access_denied", "Signing in at Qentrah did not succeed."],
  malformed_user_code: ["invalid_request", "A code has eight letters, such as BCDF-GHJK."],
  wrong_user_code: ["invalid_request", "That code is wrong, used or expired. Check it on your device."],
  too_many_user_codes: ["slow_down", "There have been too many wrong codes. Try again in 10 minutes.", 429],
} as const satisfies Record<string, Row>;

export type FailureCode = keyof typeof FAILURES;

export function failed(code: FailureCode, detail?: string): OAuthError {
  const [error, sentence, status]: Row = FAILURES[code];
  return new OAuthError(
    error,
    sentence.replace("%s", () => detail ?? ""),
    status,
    { code, detail },
  );
}
