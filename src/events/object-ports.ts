import { configOf } from "../config.ts";
import type { Env } from "../platform/env.ts";
import { log } from "../telemetry/log.ts";
import type { DeliveryPorts } from "./delivery.ts";
import { postEvent } from "./webhook.ts";

/** Delivers an organization's events to the partner's webhook. While none is set, each attempt fails. */
export function deliveryPorts(env: Env, organizationId: string): DeliveryPorts {
  return {
    now: () => Date.now(),
    async send(event) {
      const { webhook } = configOf(env);
      if (!webhook) return false;
      const status = await postEvent(webhook, event);
      const delivered = status >= 200 && status < 300;
      if (!delivered)
        log("warn", "webhook.failed", { organizationId, id: event.id, status, attempt: event.attempts + 1 });
      return delivered;
    },
  };
}
