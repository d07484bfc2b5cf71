import type { Action, ErrorCode } from "../errors.ts";

/** The Worker's codes, and three for when no answer of the Worker's arrived. */
export type QentrahErrorCode = ErrorCode | "network_error" | "sign_in_required" | "unexpected_response";

interface Details {
  code: QentrahErrorCode;
  message: string;
  action: Action;
  status: number;
  authorizeUrl?: string;
  retryAfter?: number;
  fields?: Record<string, string>;
}

/** Every failure but an abort. `message` is a sentence fit to show, and `action` says which button to offer. */
export class QentrahError extends Error {
  override readonly name: string = "QentrahError";
  declare readonly code: QentrahErrorCode;
  declare readonly action: Action;
  /** The HTTP status, or 0 when there was no answer. */
  declare readonly status: number;
  /** Given when `action` is `authorize` or `reconnect`. */
  declare readonly authorizeUrl: string | undefined;
  /** Seconds to wait before trying again. */
  declare readonly retryAfter: number | undefined;
  /** For a write that was refused: each field at fault, with a sentence to show beside it. */
  declare readonly fields: Record<string, string> | undefined;

  constructor({ message, ...details }: Details, options?: ErrorOptions) {
    super(message, options);
    Object.assign(this, details);
  }
}

/** No `action` fits, and a new one would surprise programs that know them all. Pages offer a reload for the code. */
export function signInRequired(status: number): QentrahError {
  const message = "Your sign-in to this app has ended. Reload the page to sign in again.";
  return new QentrahError({ code: "sign_in_required", action: "none", status, message });
}

export function invalidInput(message: string): QentrahError {
  return new QentrahError({ code: "invalid_request", action: "none", status: 0, message });
}
