import { configOf } from "../config.ts";
import type { Env } from "../platform/env.ts";
import type { NotesRole } from "../platform/notes.ts";
import { log } from "../telemetry/log.ts";
import { isoTime } from "../time.ts";
import type { DeliveryPorts } from "./delivery.ts";
import { keepFailedDelivery } from "./delivery-notes.ts";
import { postEvent } from "./webhook.ts";

/** Delivers an organization's events to the partner's webhook. While none is set, each attempt fails. */
export function deliveryPorts(
  env: Env,
  organizationId: string,
  notes: NotesRole,
  storage: DurableObjectStorage,
): DeliveryPorts {
  return {
    now: () => Date.now(),
    random: Math.random,
    async send(event) {
      const { webhook } = configOf(env);
      if (!webhook) return { delivered: false };
      const { status, error, retryAfter } = await postEvent(webhook, event);
      const delivered = status !== null && status >= 200 && status < 300;
      const delivery = { at: isoTime(Date.now()), type: event.type, status, error };
      if (!delivered) {
        keepFailedDelivery(storage, delivery);
        const attempt = event.attempts + 1;
        log("warn", "webhook.failed", {
          organizationId,
          id: event.id,
          status: status ?? 0,
          error: error ?? undefined,
          attempt,
        });
      }
      notes.keepLastDelivery(delivery);
      return { delivered, retryAfter };
    },
  };
}
