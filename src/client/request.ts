import type { ErrorBody } from "../errors.ts";
import { invalidInput, QentrahError, signInRequired } from "./error.ts";
import type { ClientOptions, UpsertOptions } from "./types.ts";

export const AUTH = "/auth/qentrah";

export interface Call {
  method: "GET" | "POST" | "PATCH" | "PUT" | "DELETE";
  /** Below `/api`. */
  path: string;
  query?: object;
  body?: object;
  /** Success is a 204. */
  empty?: boolean;
}

/** URLs drop `.` and `..` even when they are escaped, and an empty id would address the whole list. */
export function checkId(id: string): string {
  if (typeof id !== "string" || /^\.{0,2}$|\p{Cs}/u.test(id)) {
    throw invalidInput('An id must be well-formed text other than "", "." and "..".');
  }
  return id;
}

export function segment(id: string): string {
  return `/${encodeURIComponent(checkId(id))}`;
}

/** In this device's offset, so that the Worker reads a stored date such as `dueDate` as the same day that it is here. */
function localTime(date: Date): string {
  const minutes = date.getTimezoneOffset();
  if (!minutes) return date.toJSON() ?? String(date);
  const iso = (ms: number): string => new Date(ms).toJSON();
  const offset = (minutes > 0 ? "-" : "+") + iso(Math.abs(minutes) * 60_000).slice(11, 16);
  return iso(date.getTime() - minutes * 60_000)?.replace("Z", offset) ?? date.toJSON();
}

/** As JSON, because an item may hold a comma. A list with no value says "any", as empty text does. */
function listText(items: unknown[]): string {
  const given = items.map((item) => String(item ?? "")).filter(Boolean);
  return given.length > 0 ? JSON.stringify(given) : "";
}

export function urlOf({ baseUrl = "" }: ClientOptions, path: string, query: object = {}): string {
  const given = Object.entries(query).filter(([, value]) => value != null);
  const text = (value: { toJSON?(): string }): string => {
    if (Array.isArray(value)) return listText(value);
    return value instanceof Date ? localTime(value) : (value.toJSON?.() ?? String(value));
  };
  const search = String(new URLSearchParams(given.map(([name, value]) => [name, text(value)])));
  return `${baseUrl.trim().replace(/\/+$/, "")}/api${path}${search && `?${search}`}`;
}

function parse(text: string): Partial<ErrorBody> | null {
  try {
    const value = JSON.parse(text);
    return typeof value === "object" ? value : null;
  } catch {
    return null;
  }
}

function errorOf({ status, headers, redirected }: Response, body: Partial<ErrorBody> | null): QentrahError {
  const retryAfter = Number(headers.get("Retry-After")) || undefined;
  const { error: code, message, action, authorizeUrl, fields } = body ?? {};
  if (code && message && action) {
    return new QentrahError({ code, message, action, status, authorizeUrl, retryAfter, fields });
  }
  // This is no answer of the Worker's, so a refusal or a page at another address is a sign-in gate's.
  if (status === 401 || status === 403 || (redirected && status === 200)) return signInRequired(status);
  return new QentrahError({
    code: "unexpected_response",
    message: `The service gave an answer that could not be understood (HTTP ${status}).`,
    action: status >= 500 || status === 429 ? "retry" : "contact_admin",
    status,
    retryAfter,
  });
}

/**
 * A sign-in gate such as Cloudflare Access redirects to another site, and `fetch` then fails just as it does offline.
 * The Worker never redirects `/session`, so a request that follows no redirect tells the two apart. It is made only
 * after a failure, which leaves every other request free to follow redirects, with no header that needs a preflight.
 */
async function isBehindGate(client: ClientOptions): Promise<boolean> {
  try {
    const init: RequestInit = { redirect: "manual", credentials: "include", signal: AbortSignal.timeout(3000) };
    return (await (client.fetch ?? fetch)(urlOf(client, `${AUTH}/session`), init)).type === "opaqueredirect";
  } catch {
    return false;
  }
}

export async function send<Answer>(
  client: ClientOptions,
  { method, path, query, body, empty }: Call,
  { signal, idempotencyKey }: UpsertOptions = {},
): Promise<Answer> {
  const headers: Record<string, string> = body ? { "Content-Type": "application/json" } : {};
  if (idempotencyKey !== undefined) {
    // `fetch` throws on such a header, which would pass for a network failure.
    if (/[^ -~]/.test(idempotencyKey)) throw invalidInput("idempotencyKey must be printable ASCII.");
    headers["Idempotency-Key"] = idempotencyKey;
  }
  const url = urlOf(client, path, query);
  const init: RequestInit = { method, headers, signal, body: JSON.stringify(body), credentials: "include" };
  let response: Response | undefined;
  let text: string;
  try {
    response = await (client.fetch ?? fetch)(url, init);
    text = await response.text();
  } catch (cause) {
    const wasAborted = signal?.aborted || (cause instanceof Error && cause.name === "AbortError");
    const metGate = !wasAborted && !response && (await isBehindGate(client));
    if (signal?.aborted) throw signal.reason;
    if (wasAborted) throw cause;
    if (metGate) throw signInRequired(0);
    const advice = method === "GET" ? "your connection and" : "whether the change was made before you";
    const message = `The service could not be reached. Check ${advice} try again.`;
    throw new QentrahError({ code: "network_error", message, action: "retry", status: 0 }, { cause });
  }
  const answer = parse(text);
  if (empty ? response.status === 204 : response.ok && answer) return (answer ?? undefined) as Answer;
  throw errorOf(response, answer);
}
