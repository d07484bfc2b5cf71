import { filled } from "../language/phrases.ts";
import { failures } from "../language/table/agents.ts";
import { OAuthError } from "./errors.ts";

export type FailureCode = keyof typeof failures;

/** Every failure of our own that a page can show, by a code that never changes. The language table has its sentence. */
export const FAILURES: Record<FailureCode, readonly [error: string, status?: number]> = {
  unknown_client: ["invalid_client"],
  wrong_redirect_uri: ["invalid_request"],
  missing_parameter: ["invalid_request"],
  repeated_parameter: ["invalid_request"],
  not_a_form: ["invalid_request"],
  request_object: ["request_not_supported"],
  request_uri: ["request_uri_not_supported"],
  wrong_response_type: ["unsupported_response_type"],
  wrong_response_mode: ["invalid_request"],
  wrong_max_age: ["invalid_request"],
  wrong_resource: ["invalid_target"],
  wrong_scope: ["invalid_scope"],
  wrong_grant_type: ["unauthorized_client"],
  pkce_required: ["invalid_request"],
  long_state: ["invalid_request"],
  long_nonce: ["invalid_request"],
  wrong_prompt: ["invalid_request"],
  wrong_id_token_hint: ["invalid_request"],
  silent_request: ["consent_required"],
  login_needed: ["login_required"],
  another_person: ["login_required"],
  document_address: ["invalid_client"],
  document_unreachable: ["invalid_client"],
  document_refused: ["invalid_client"],
  document_too_large: ["invalid_client"],
  document_not_json: ["invalid_client"],
  document_invalid: ["invalid_client"],
  request_expired: ["invalid_request"],
  session_ended: ["access_denied", 403],
  signed_out: ["access_denied", 403],
  assistants_not_allowed: ["access_denied", 403],
  team_not_connected: ["access_denied", 403],
  team_lapsed: ["access_denied", 403],
  member_lacks_scopes: ["access_denied", 403],
  login_needs_manager: ["login_required", 403],
  qentrah_needed: ["access_denied"],
  account_changed: ["access_denied", 403],
  connection_changed: ["access_denied", 403],
  foreign_decision: ["access_denied", 403],
  wrong_decision: ["invalid_request"],
  denied: ["access_denied"],
  denied_at_qentrah: ["access_denied"],
  session_lacks_scopes: ["access_denied"],
  sign_in_failed: ["access_denied"],
  malformed_user_code: ["invalid_request"],
  wrong_user_code: ["invalid_request"],
  too_many_user_codes: ["slow_down", 429],
};

/** `detail` is a name or a number for the sentence's slot. */
export function failed(code: FailureCode, detail?: string): OAuthError {
  const [[error, status], [english]] = [FAILURES[code], failures[code]];
  return new OAuthError(error, filled(english, { detail: detail ?? "" }), status, { code, detail });
}
