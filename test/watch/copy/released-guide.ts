// The Worker that docs/sync.md printed in release 0.3.0. Partners run it, so it must go on working.

import { Webhook } from "standardwebhooks";
import type { RecordsChanged, WorkspaceBinding } from "../../../src/index.ts";

interface Env {
  WORKSPACE: WorkspaceBinding;
  COPY: D1Database;
  EVENTS_WEBHOOK_SECRET: string;
}

type Event = RecordsChanged | { type: `connection.${string}`; data: { organizationId: string } };

const PUT = "INSERT OR REPLACE INTO clients VALUES (?, ?, ?)";
const DELETE = "DELETE FROM clients WHERE organization_id = ? AND id = ?";
const DELETE_ALL = "DELETE FROM clients WHERE organization_id = ?";

/** One list costs one call of Qentrah's quota, however many records have changed. */
async function puts(env: Env, organizationId: string, ids?: string[]): Promise<D1PreparedStatement[]> {
  const list = await env.WORKSPACE.listClients(organizationId, { limit: 500, maxAge: 0 });
  if (!list.ok) throw new Error(`${organizationId}: ${list.error}`);
  if (list.value.meta?.partial) console.warn(`${organizationId} has more clients than Qentrah lists.`);
  return list.value.data
    .filter(({ id }) => !ids || ids.includes(id))
    .map((client) => env.COPY.prepare(PUT).bind(organizationId, client.id, JSON.stringify(client)));
}

async function load(env: Env, organizationId: string): Promise<void> {
  await env.COPY.batch([env.COPY.prepare(DELETE_ALL).bind(organizationId), ...(await puts(env, organizationId))]);
}

async function follow(env: Env, event: Event): Promise<void> {
  const { organizationId } = event.data;
  if (event.type === "connection.created" || event.type === "connection.renewed") await load(env, organizationId);
  if (event.type === "connection.disconnected") await env.COPY.prepare(DELETE_ALL).bind(organizationId).run();
  if (event.type !== "records.changed" || event.data.resource !== "clients") return;
  const { created, updated, deleted } = event.data;
  const deletes = deleted.map((id) => env.COPY.prepare(DELETE).bind(organizationId, id));
  const writes = [...deletes, ...(await puts(env, organizationId, [...created, ...updated]))];
  if (writes.length > 0) await env.COPY.batch(writes);
}

export default {
  table: "CREATE TABLE clients (organization_id TEXT, id TEXT, record TEXT, PRIMARY KEY (organization_id, id))",

  async scheduled(_controller, env) {
    for (let cursor: string | null = ""; cursor !== null; ) {
      const page = await env.WORKSPACE.listOrganizations({ cursor });
      if (!page.ok) throw new Error(page.message);
      for (const { organizationId, status } of page.value.data) {
        if (status === "connected") await load(env, organizationId).catch(console.error);
      }
      cursor = page.value.nextCursor;
    }
  },

  async fetch(request, env) {
    let event: Event;
    try {
      const webhook = new Webhook(env.EVENTS_WEBHOOK_SECRET);
      event = webhook.verify(await request.text(), Object.fromEntries(request.headers)) as Event;
    } catch {
      return new Response(null, { status: 400 });
    }
    // If this throws, the answer is 500 and the event comes again.
    await follow(env, event);
    return new Response(null, { status: 204 });
  },
} satisfies ExportedHandler<Env> & { table: string };
