/** An API error with a status of its own. Any other exception gets its host's usual status. */
export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** An exception in Qentrah's backend, as production shows it: nothing in the text names the cause. */
export function maskedError(): Error {
  return new Error("[Request ID: 0000000000000000] Server Error");
}
