import type { Config } from "../config.ts";
import { retryAfterOf } from "../qentrah/transport.ts";
import { abortingAfter, isoTime, isTimeout, SECOND } from "../time.ts";
import { USER_AGENT } from "../version.ts";

export interface WebhookEvent {
  id: string;
  type: string;
  at: number;
  data: object;
}

/** The receiver's status, or else why it gave none. */
export interface Answer {
  status: number | null;
  error: "timeout" | "unreachable" | null;
  /** The seconds that it asked us to wait, an hour at most. */
  retryAfter?: number;
}

const DEADLINE_MS = 15 * SECOND;

async function sign(key: Uint8Array, content: string): Promise<string> {
  const hmac = await crypto.subtle.importKey("raw", key, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  const signature = await crypto.subtle.sign("HMAC", hmac, new TextEncoder().encode(content));
  return `v1,${btoa(String.fromCharCode(...new Uint8Array(signature)))}`;
}

/** Posts one event as Standard Webhooks (standardwebhooks.com). */
export async function postEvent(webhook: NonNullable<Config["webhook"]>, event: WebhookEvent): Promise<Answer> {
  const { id, type, at, data } = event;
  const body = JSON.stringify({ type, timestamp: isoTime(at), data });
  const timestamp = String(Math.floor(Date.now() / SECOND));
  const keys = [webhook.key, webhook.previousKey].filter((key) => key !== undefined);
  const signatures = await Promise.all(keys.map((key) => sign(key, `${id}.${timestamp}.${body}`)));
  const headers = {
    ...USER_AGENT,
    "Content-Type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": signatures.join(" "),
  };
  try {
    const response = await abortingAfter(DEADLINE_MS, (signal) =>
      fetch(webhook.url, { method: "POST", headers, body, redirect: "manual", signal }),
    );
    await response.body?.cancel();
    const { status } = response;
    return {
      status,
      error: null,
      retryAfter: status === 429 || status === 503 ? retryAfterOf(response.headers) : undefined,
    };
  } catch (thrown) {
    return { status: null, error: isTimeout(thrown) ? "timeout" : "unreachable" };
  }
}
