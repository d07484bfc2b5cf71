import type { Runtime } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import type { Answer } from "./webhook.ts";

const KEY = "delivery/1";

/** The latest attempt to deliver one of an organization's events. */
export interface LastDelivery extends Pick<Answer, "status" | "error"> {
  at: string;
  type: string;
}

export function keepLastDelivery(storage: DurableObjectStorage, delivery: LastDelivery): void {
  storage.kv.put(KEY, delivery);
}

/** What an organization's object tells the operator of its deliveries. */
export class DeliveriesRole {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  lastDelivery(): LastDelivery | null {
    return this.#storage.kv.get<LastDelivery>(KEY) ?? null;
  }
}

const askDeliveries: Ask<DeliveriesRole> = askObject;

/** Adds `lastDelivery` to a connection's overview while there is a webhook. */
export async function withLastDelivery<Overview extends { organizationId: string }>(
  { env, config }: Runtime,
  overview: Overview,
): Promise<Overview & { lastDelivery?: LastDelivery | null }> {
  if (!config.webhook) return overview;
  // During a deploy, an object that still runs release 0.3.0 cannot say. The operator must be able to act all the same.
  const asking = askDeliveries(env, overview.organizationId, (stub) => stub.lastDelivery());
  return { ...overview, lastDelivery: await asking.catch(() => undefined) };
}
