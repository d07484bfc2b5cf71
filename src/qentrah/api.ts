import { MIB, readAtMost, type Started, wholeOrStream } from "../bytes.ts";
import type { Method } from "../editions/edition.ts";
import { EdgeError, type Failure, failure, type Result } from "../errors.ts";
import { parseJsonObject } from "../json.ts";
import { isTimeout, sleep } from "../time.ts";
import { USER_AGENT } from "../version.ts";
import { type TOKEN_REFUSED, translateApiError } from "./api-errors.ts";
import type { ApiRequest } from "./requests.ts";
import { DEADLINE_MS, MAX_ANSWER_BYTES, type Qentrah, resourceOf, retryAfterOf } from "./transport.ts";

/** A success holds Qentrah's own response, with its JSON body unread. */
export type ApiAnswer = Result<Response> | typeof TOKEN_REFUSED;

/** An access token, or an API key. */
export interface Credential {
  accessToken: string;
  method: Method;
}

/** A gateway's errors. Those from 520 up are Cloudflare's, for a host that it could not reach or that hung up. */
const PASSING_FAULTS: readonly number[] = [502, 503, 520, 521, 522, 523, 525, 526, 530];

function unanswered(thrown: unknown): Failure {
  if (!isTimeout(thrown)) return failure("upstream_error");
  return failure("upstream_error", { status: 504, message: "Qentrah took too long to answer. Try again in a moment." });
}

function brokeOff(thrown: unknown): never {
  throw new EdgeError("upstream_error", unanswered(thrown));
}

/** Reads a body that has to be looked into. */
export async function readAnswer(response: Response): Promise<Uint8Array> {
  const bytes = await readAtMost(response, MAX_ANSWER_BYTES).catch(brokeOff);
  if (bytes) return bytes;
  throw new EdgeError("upstream_error", { message: "Qentrah's answer is larger than the limit of 8 MiB." });
}

/**
 * Reads a body that is only passed on, or its first MiB. If workerd were handed Qentrah's own stream, it would end the
 * request at the headers, and the deadline's timer with it. Reading first also lets a stall be answered with an error.
 */
export function readToPassOn(response: Response): Promise<Started> {
  return wholeOrStream(response, MIB).catch(brokeOff);
}

async function judgeError(response: Response, { method }: Credential): Promise<ApiAnswer> {
  const text = (await parseJsonObject(await readAnswer(response)))?.error;
  return translateApiError(
    response.status,
    typeof text === "string" ? text : "",
    retryAfterOf(response.headers),
    method,
  );
}

/** Calls the Workspace API. A read that meets a passing fault is tried once more; a write never is. */
export async function callApi(
  qentrah: Qentrah,
  organizationId: string,
  credential: Credential,
  request: ApiRequest,
  mayRetry: boolean = request.method === "GET",
): Promise<ApiAnswer> {
  const { method, path, body } = request;
  const headers: Record<string, string> = { ...USER_AGENT, Authorization: `Bearer ${credential.accessToken}` };
  if (body !== undefined) headers["Content-Type"] = "application/json";
  try {
    const response = await fetch(`${resourceOf(qentrah)}/organizations/${organizationId}${path}`, {
      method,
      headers,
      body,
      redirect: "manual",
      signal: request.signal ?? AbortSignal.timeout(DEADLINE_MS),
    });
    if (response.ok && /^application\/json\b/i.test(response.headers.get("Content-Type") ?? "")) {
      return { ok: true, value: response };
    }
    if (!mayRetry || !PASSING_FAULTS.includes(response.status)) return judgeError(response, credential);
    await response.body?.cancel();
  } catch (thrown) {
    if (!mayRetry || isTimeout(thrown)) return unanswered(thrown);
  }
  await sleep(50 + Math.random() * 200);
  return callApi(qentrah, organizationId, credential, request, false);
}
