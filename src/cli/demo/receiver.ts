import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { Webhook } from "standardwebhooks";
import type { Settings } from "../../config.ts";

/** What the demo needs for watching records. With `WATCH` unset, each member does nothing. */
export interface Receiver {
  /** To add to the Worker's. */
  settings: Settings;
  /** Call it when the Worker is ready. No cron runs locally, so it sweeps once, which wakes the saved connections. */
  begin(url: string, adminToken: string): Promise<void>;
  close(): void;
}

interface Event {
  type: string;
  data: { organizationId: string; resource?: string; partial?: boolean } & Partial<Record<Kind, string[]>>;
}

const KINDS = ["created", "updated", "deleted"] as const;
type Kind = (typeof KINDS)[number];

function lineOf({ type, data }: Event): string {
  const changes = KINDS.flatMap((kind) => (data[kind]?.length ? [`${kind} ${data[kind].join(" ")}`] : []));
  const details = [data.organizationId, data.resource, ...changes, data.partial && "partial"].filter(Boolean);
  return `Verified event ${type}: ${details.join(", ")}`;
}

/** Gives the status to answer with. */
async function receive(webhook: Webhook, request: IncomingMessage): Promise<number> {
  try {
    console.log(lineOf(webhook.verify(await text(request), request.headers as Record<string, string>) as Event));
    return 204;
  } catch {
    console.error("The demo's receiver refused a request that was not a signed event.");
    return 400;
  }
}

/** Listens on loopback, verifies each event as a partner would, and prints it. */
async function listen(): Promise<Pick<Receiver, "settings" | "close">> {
  const { Webhook } = await import("standardwebhooks");
  const secret = `whsec_${randomBytes(24).toString("base64")}`;
  const webhook = new Webhook(secret);
  const server = createServer(async (request, response) => response.writeHead(await receive(webhook, request)).end());
  await once(server.listen(0, "127.0.0.1"), "listening");
  server.unref();
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/events`;
  return {
    settings: { EVENTS_WEBHOOK_URL: url, EVENTS_WEBHOOK_SECRET: secret },
    close: () => server.close().closeAllConnections(),
  };
}

/** Reads `WATCH` and `WATCH_SECONDS` from the environment. With `EVENTS_WEBHOOK_URL` there too, events go to that. */
export async function startReceiver(environment: NodeJS.ProcessEnv = process.env): Promise<Receiver> {
  const { WATCH, EVENTS_WEBHOOK_URL, EVENTS_WEBHOOK_SECRET } = environment;
  if (!WATCH?.trim()) return { settings: {}, begin: async () => {}, close() {} };
  const WATCH_SECONDS = environment.WATCH_SECONDS || "5";
  const { settings, close } = EVENTS_WEBHOOK_URL
    ? { settings: { EVENTS_WEBHOOK_URL, EVENTS_WEBHOOK_SECRET }, close() {} }
    : await listen();
  return {
    settings: { WATCH, WATCH_SECONDS, ...settings },
    close,
    async begin(url, adminToken) {
      const where = EVENTS_WEBHOOK_URL ? "goes to your EVENTS_WEBHOOK_URL" : "is shown here";
      console.log(
        `\nWatching ${WATCH} every ${WATCH_SECONDS} seconds. Connect, then add, change or delete a client under "Sandbox control". Each event ${where}.\n`,
      );
      const headers = { Authorization: `Bearer ${adminToken}` };
      const swept = await fetch(`${url}/admin/sweep`, { method: "POST", headers }).catch(() => undefined);
      if (!swept?.ok) console.error("The sweep failed, so a saved connection is watched only from its next use.");
    },
  };
}
