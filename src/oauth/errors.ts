import { type EdgeError, toEdgeError } from "../errors.ts";
import { type AppContext, note } from "../http/context.ts";
import { prepareError } from "../http/error-response.ts";

export interface Reason {
  code: string;
  detail?: string;
}

/** An error in the words of RFC 6749 and its extensions. Its description is ours, and never quotes the request. */
export class OAuthError extends Error {
  override readonly name: string = "OAuthError";
  readonly code: string;
  readonly status: number;
  /** What a page shows it by: a row of `FAILURES` or of the error table, and the text for the slot in that row's sentence. */
  readonly reason: Reason;

  constructor(code: string, description: string, status: number = 400, reason: Reason = { code }) {
    super(description);
    this.code = code;
    this.status = status;
    this.reason = reason;
  }
}

function codeFor({ code, status }: EdgeError): string {
  if (code === "invalid_token") return code;
  if (code === "scope_denied") return "insufficient_scope";
  if (status === 429 || status === 503) return "temporarily_unavailable";
  return status >= 500 ? "server_error" : "invalid_request";
}

/** Notes what went wrong for the request's log line, and gives it in OAuth's terms. */
export function noteOAuthError(c: AppContext, thrown: unknown): OAuthError {
  if (thrown instanceof OAuthError) {
    note(c, { error: thrown.code, message: thrown.message });
    return thrown;
  }
  const error = prepareError(c, thrown);
  return new OAuthError(codeFor(error), error.message, error.status, { code: error.code });
}

/** For a metric's label. Both kinds of code come from closed sets. */
export function resultOf(thrown: unknown): string {
  return thrown instanceof OAuthError ? thrown.code : toEdgeError(thrown).code;
}
