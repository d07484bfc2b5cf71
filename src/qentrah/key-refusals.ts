import { EdgeError, type ErrorCode, MAYBE_MONTHLY_QUOTA, MONTHLY_QUOTA } from "../errors.ts";
import type { KeyRefusal } from "./keys.ts";

/** None is a 401, which would tell an operator that their own token is wrong. */
const REFUSALS: Record<KeyRefusal, [ErrorCode, string]> = {
  not_an_organization: ["invalid_request", "That is not the id of a Qentrah organization."],
  not_a_key: ["invalid_request", "That is not a Qentrah API key, which is qentrah_org_ and 43 more characters."],
  altered_key: [
    "invalid_request",
    "That key has a character that only looks like one of a key's. Copy it again from where Qentrah showed it.",
  ],
  unknown: ["invalid_request", "Qentrah does not know that key."],
  revoked: ["invalid_request", "That key has been revoked or rotated in Qentrah."],
  expired: ["invalid_request", "That key has expired."],
  other_organization: ["invalid_request", "That key belongs to another organization."],
  lacks_organization_read: ["invalid_request", "That key lacks the permission organization:read."],
  over_quota: ["rate_limited", "That key has used up its quota at Qentrah, so it cannot be checked now."],
  monthly_quota: ["rate_limited", MONTHLY_QUOTA],
  maybe_monthly_quota: ["upstream_error", MAYBE_MONTHLY_QUOTA],
  keys_unsupported: ["upstream_unsupported", "This Qentrah server does not take API keys."],
  qentrah_down: ["upstream_error", "Qentrah could not check the key. Try again in a moment."],
};

export function keyRefused(refusal: KeyRefusal): EdgeError {
  const [code, message] = REFUSALS[refusal];
  return new EdgeError(code, { message, retryAfter: code === "rate_limited" ? 60 : undefined });
}
