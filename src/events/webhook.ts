import type { Config } from "../config.ts";
import { abortingAfter, isoTime, SECOND } from "../time.ts";
import { USER_AGENT } from "../version.ts";

export interface WebhookEvent {
  id: string;
  type: string;
  at: number;
  data: object;
}

async function sign(key: Uint8Array, content: string): Promise<string> {
  const hmac = await crypto.subtle.importKey("raw", key, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  const signature = await crypto.subtle.sign("HMAC", hmac, new TextEncoder().encode(content));
  return btoa(String.fromCharCode(...new Uint8Array(signature)));
}

/** Posts one event as Standard Webhooks (standardwebhooks.com). Gives the answer's status, or 0 for none. */
export async function postEvent({ url, key }: NonNullable<Config["webhook"]>, event: WebhookEvent): Promise<number> {
  const { id, type, at, data } = event;
  const body = JSON.stringify({ type, timestamp: isoTime(at), data });
  const timestamp = String(Math.floor(Date.now() / SECOND));
  const headers = {
    ...USER_AGENT,
    "Content-Type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": `v1,${await sign(key, `${id}.${timestamp}.${body}`)}`,
  };
  try {
    const response = await abortingAfter(10 * SECOND, (signal) =>
      fetch(url, { method: "POST", headers, body, redirect: "manual", signal }),
    );
    await response.body?.cancel();
    return response.status;
  } catch {
    return 0;
  }
}
