export type Action = "authorize" | "reconnect" | "contact_admin" | "retry" | "none";

type Row = readonly [status: number, action: Action, message: string];

/** Every error that a caller can meet. The sentences are ours and fit to show. */
export const errors = {
  connection_not_found: [401, "authorize", "No Qentrah organization is connected. Authorize with Qentrah to begin."],
  connection_expired: [401, "reconnect", "The connection to Qentrah has expired. Reconnect to continue."],
  connection_revoked: [401, "reconnect", "The connection was revoked in Qentrah. Reconnect to continue."],
  scope_denied: [403, "reconnect", "This connection has no permission for that. Reconnect to grant it."],
  wrong_organization: [403, "reconnect", "You have not authorized that organization. Reconnect and choose it."],
  manager_required: [
    403,
    "contact_admin",
    "Only someone who is signed in to this app and manages their team can do that.",
  ],
  connection_paused: [403, "contact_admin", "The connection is paused. An administrator can resume it in Qentrah."],
  app_not_approved: [403, "contact_admin", "Qentrah has not approved this app, or has suspended it."],
  missing_bearer: [502, "contact_admin", "Qentrah received no token. Something on the way removed it."],
  upstream_unsupported: [502, "contact_admin", "This Qentrah server does not offer that to partner apps."],
  misconfigured: [500, "contact_admin", "This service is not set up correctly."],
  upstream_error: [502, "retry", "Qentrah could not answer. Try again in a moment."],
  unavailable: [503, "retry", "This service is briefly unavailable. Try again in a moment."],
  rate_limited: [429, "retry", "There have been too many requests. Try again in a moment."],
  invalid_request: [400, "none", "The request is not valid."],
  invalid_token: [401, "none", "The bearer token is missing, unknown or expired."],
  forbidden_origin: [403, "none", "A request that changes something needs an Origin header that this service allows."],
  not_found: [404, "none", "There is nothing at this address."],
  method_not_allowed: [405, "none", "This address does not take that method."],
  payload_too_large: [413, "none", "The request is too large."],
} as const satisfies Record<string, Row>;

/** Sentences that replace the table's for `rate_limited` and `upstream_error`. The page has them in both languages. */
export const HOURLY_QUOTA =
  "This API key has used up its hourly quota at Qentrah. It can take up to an hour until it works again.";
export const MONTHLY_QUOTA =
  "The organization has used up its monthly quota of API calls. An administrator can check its plan in Qentrah.";
export const MAYBE_MONTHLY_QUOTA =
  "Qentrah refused the request without saying why. The organization's monthly quota of API calls may be used up, which an administrator can check in Qentrah.";

export type ErrorCode = keyof typeof errors;

/** The values of `qentrah_error` after a callback. */
export type CallbackErrorCode =
  ErrorCode | "access_denied" | "invalid_state" | "invalid_scope" | "exchange_failed" | "missing_organization";

export interface ErrorBody {
  error: ErrorCode;
  message: string;
  action: Action;
  authorizeUrl?: string;
  /** For a write that was refused: each field at fault, with a sentence to show beside it. */
  fields?: Record<string, string>;
}

/** Tells apart the causes that share a code, so that our own code never branches on a sentence. No answer carries it. */
export type ErrorTag =
  /** Qentrah said that a key's hourly quota is spent. */
  | "hourly_quota"
  /** Qentrah said that the organization's monthly quota is spent. */
  | "monthly_quota"
  /** Qentrah's backend threw, and hid the exception's text. */
  | "masked_exception"
  /** The same with an API key, where a spent monthly quota may be the cause. */
  | "maybe_monthly_quota"
  /** A quota of D1 or of Durable Objects is spent. */
  | "storage_quota";

export interface ErrorDetail extends Pick<ErrorBody, "fields"> {
  /** Replaces the table's sentence. It is shown and logged, so it never holds a secret or Qentrah's words. */
  message?: string;
  status?: number;
  /** Replaces the table's action, where that one could not help. */
  action?: Action;
  /** Seconds. */
  retryAfter?: number;
  /** Where a person goes to take the action `authorize` or `reconnect`. */
  authorizeUrl?: string;
  tag?: ErrorTag;
}

/** An error as plain data. RPC keeps only the message of a thrown error, so failures cross it in this form. */
export type Failure = { ok: false; error: ErrorCode } & ErrorDetail;
export type Result<T> = { ok: true; value: T } | Failure;

export function success<T>(value: T): Result<T> {
  return { ok: true, value };
}

export function failure(error: ErrorCode, detail: ErrorDetail = {}): Failure {
  return { ...detail, ok: false, error };
}

/** An error from the table, with the status to answer and the action that the person should take. */
export class EdgeError extends Error {
  override readonly name: string = "EdgeError";
  readonly code: ErrorCode;
  readonly status: number;
  readonly action: Action;
  readonly retryAfter: number | undefined;
  readonly authorizeUrl: string | undefined;
  /** For a write that was refused: each field at fault, with a sentence to show beside it. */
  readonly fields: Record<string, string> | undefined;
  /** For this package's own use. It may change. */
  readonly tag: ErrorTag | undefined;

  constructor(code: ErrorCode, detail: ErrorDetail = {}) {
    const [status, action, message] = errors[code];
    super(detail.message ?? message);
    this.code = code;
    this.status = detail.status ?? status;
    this.action = detail.action ?? action;
    this.retryAfter = detail.retryAfter ?? (status === 429 || status === 503 ? 1 : undefined);
    this.authorizeUrl = detail.authorizeUrl;
    this.fields = detail.fields;
    this.tag = detail.tag;
  }

  /** The error as our own routes answer it. Hono's default error handler looks for a method of this name. */
  getResponse(): Response {
    const { code, message, action, authorizeUrl, fields, status, retryAfter } = this;
    const headers = { "Cache-Control": "no-store", ...(retryAfter && { "Retry-After": String(retryAfter) }) };
    const body: ErrorBody = { error: code, message, action, authorizeUrl, fields };
    return Response.json(body, { status, headers });
  }
}

export function unwrap<T>(result: Result<T>): T {
  if (result.ok) return result.value;
  throw new EdgeError(result.error, result);
}

export function invalidRequest(message: string): EdgeError {
  return new EdgeError("invalid_request", { message });
}

/** `askedFor` is `QENTRAH_SCOPES`. No reconnect can bring a scope that is not among them. */
export function scopeDenied(scope: string, askedFor?: readonly string[]): EdgeError {
  if (askedFor && !askedFor.includes(scope)) {
    const message = `This needs the scope ${scope}, which this service does not ask for. Its operator must add it to QENTRAH_SCOPES.`;
    return new EdgeError("scope_denied", { message, action: "contact_admin" });
  }
  return new EdgeError("scope_denied", { message: `This needs the scope ${scope}, which was not granted.` });
}

/** An error as it is told to someone who cannot connect, and whom a link to Qentrah would only lead to a refusal. */
export function forOneWhoCannotConnect(error: EdgeError): EdgeError {
  const { code, action, status } = error;
  if (action !== "authorize" && action !== "reconnect") return error;
  const [cause] = error.message.split(". ");
  const message = `${cause?.replace(/\.$/, "")}. Ask someone who manages your team.`;
  return new EdgeError(code, { message, status, action: "contact_admin" });
}

/** Libraries put tokens and bound values in their errors, so nothing of a foreign error is passed on. */
export function toEdgeError(thrown: unknown): EdgeError {
  if (thrown instanceof EdgeError) return thrown;
  const fault = storageFaultOf(thrown);
  if (fault === "quota")
    return new EdgeError("unavailable", { message: QUOTA_SPENT, retryAfter: 60, tag: "storage_quota" });
  if (fault !== "missing_table") return new EdgeError("unavailable");
  const message = "The database DB lacks a table. Apply the migrations: wrangler d1 migrations apply DB.";
  return new EdgeError("misconfigured", { message });
}

const QUOTA_SPENT = "This service has used up a storage quota at Cloudflare. Try again later.";

export type StorageFault = "missing_table" | "quota" | "outage";

/** D1 and Durable Objects give no codes, only sentences. The first row that matches counts. */
const STORAGE_FAULTS: [StorageFault, RegExp][] = [
  ["missing_table", /no such (table|column)/],
  ["quota", /free tier|maximum account storage limit|Exceeded maximum DB size|SQLITE_FULL/i],
  ["outage", /\bD1 DB\b|Durable Object|Network connection lost|transient issue|internal error/i],
];

export function storageFaultOf(thrown: unknown): StorageFault | undefined {
  if (!(thrown instanceof Error)) return undefined;
  // That is all that is left of a quota's error once it has crossed from an object.
  if (thrown instanceof EdgeError) return thrown.tag === "storage_quota" ? "quota" : undefined;
  // drizzle wraps D1's error in one that quotes the bound values, which a stranger may have chosen.
  const own = thrown.message.startsWith("Failed query") ? "" : thrown.message;
  return STORAGE_FAULTS.find(([, words]) => words.test(own))?.[0] ?? storageFaultOf(thrown.cause);
}

export function toFailure(thrown: unknown): Failure {
  const { code, message, status, action, retryAfter, tag } = toEdgeError(thrown);
  return failure(code, { message, status, action, retryAfter, tag });
}
