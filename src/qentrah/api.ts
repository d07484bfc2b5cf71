import { parseJsonObject, readAtMost } from "../bytes.ts";
import { EdgeError, type Failure, failure, type Result } from "../errors.ts";
import { isTimeout, sleep } from "../time.ts";
import { type TOKEN_REFUSED, translateApiError } from "./api-errors.ts";
import type { ApiRequest } from "./requests.ts";
import { DEADLINE_MS, MAX_ANSWER_BYTES, type Qentrah, resourceOf, retryAfterOf } from "./transport.ts";

/** A success holds Qentrah's own response, with its JSON body unread. */
export type ApiAnswer = Result<Response> | typeof TOKEN_REFUSED;

function unanswered(thrown: unknown): Failure {
  if (!isTimeout(thrown)) return failure("upstream_error");
  return failure("upstream_error", { status: 504, message: "Qentrah took too long to answer. Try again in a moment." });
}

/** Reads a body that has to be looked into. */
export async function readAnswer(response: Response): Promise<Uint8Array> {
  const bytes = await readAtMost(response, MAX_ANSWER_BYTES).catch((thrown: unknown) => {
    throw new EdgeError("upstream_error", unanswered(thrown));
  });
  if (bytes) return bytes;
  throw new EdgeError("upstream_error", { message: "Qentrah's answer is larger than the limit of 8 MiB." });
}

async function judgeError(response: Response): Promise<ApiAnswer> {
  const text = (await parseJsonObject(await readAnswer(response)))?.error;
  return translateApiError(response.status, typeof text === "string" ? text : "", retryAfterOf(response.headers));
}

/** Calls the Workspace API. A read that meets a passing fault is tried once more; a write never is. */
export async function callApi(
  qentrah: Qentrah,
  organizationId: string,
  accessToken: string,
  request: ApiRequest,
  mayRetry: boolean = request.method === "GET",
): Promise<ApiAnswer> {
  const { method, path, body } = request;
  const headers: Record<string, string> = { Authorization: `Bearer ${accessToken}` };
  if (body !== undefined) headers["Content-Type"] = "application/json";
  try {
    const response = await fetch(`${resourceOf(qentrah)}/organizations/${organizationId}${path}`, {
      method,
      headers,
      body,
      redirect: "manual",
      signal: AbortSignal.timeout(DEADLINE_MS),
    });
    if (response.ok && /^application\/json\b/i.test(response.headers.get("Content-Type") ?? "")) {
      return { ok: true, value: response };
    }
    if (!mayRetry || (response.status !== 502 && response.status !== 503)) return judgeError(response);
    await response.body?.cancel();
  } catch (thrown) {
    if (!mayRetry || isTimeout(thrown)) return unanswered(thrown);
  }
  await sleep(50 + Math.random() * 200);
  return callApi(qentrah, organizationId, accessToken, request, false);
}
