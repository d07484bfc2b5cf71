import type { Runtime } from "../platform/env.ts";
import { askNotes, type LastDelivery } from "../platform/notes.ts";

/** Adds `lastDelivery` to a connection's overview while there is a webhook. */
export async function withLastDelivery<Overview extends { organizationId: string }>(
  { env, config }: Runtime,
  overview: Overview,
): Promise<Overview & { lastDelivery?: LastDelivery | null }> {
  if (!config.webhook) return overview;
  // During a deploy, an object that still runs release 0.3.0 cannot say. The operator must be able to act all the same.
  const asking = askNotes(env, overview.organizationId, (stub) => stub.lastDelivery());
  return { ...overview, lastDelivery: await asking.catch(() => undefined) };
}
