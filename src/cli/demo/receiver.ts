import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { Webhook } from "standardwebhooks";
import type { Settings } from "../../config.ts";
import type { QentrahEvent, RecordsChanged } from "../../events/types.ts";

/** What the demo needs for sending events. When none are asked for, each member does nothing. */
export interface Receiver {
  /** To add to the Worker's. */
  settings: Settings;
  /** Call it when the Worker is ready. No cron runs locally, so it sweeps once, which wakes the saved connections. */
  begin(adminToken: string): Promise<void>;
  close(): void;
}

const KINDS = ["created", "updated", "deleted"] as const;

function changesIn(data: RecordsChanged["data"]): (string | false)[] {
  const changes = KINDS.map((kind) => data[kind].length > 0 && `${kind} ${data[kind].join(" ")}`);
  return [data.resource, data.reload && "reload", ...changes, data.partial && "partial"];
}

function lineOf({ type, data }: QentrahEvent): string {
  const details = [data.organizationId, ...(type === "records.changed" ? changesIn(data) : [])].filter(Boolean);
  return `Verified event ${type}: ${details.join(", ")}`;
}

/** Gives the status to answer with. */
async function receive(webhook: Webhook, request: IncomingMessage): Promise<number> {
  try {
    console.log(lineOf(webhook.verify(await text(request), request.headers as Record<string, string>) as QentrahEvent));
    return 204;
  } catch {
    console.error("The demo's receiver refused a request that was not a signed event.");
    return 400;
  }
}

/** Listens on loopback, verifies each event as a partner would, and prints it. */
async function listen(secret: string): Promise<{ url: string; close(): void }> {
  const { Webhook } = await import("standardwebhooks");
  const webhook = new Webhook(secret);
  const server = createServer(async (request, response) => response.writeHead(await receive(webhook, request)).end());
  await once(server.listen(0, "127.0.0.1"), "listening");
  server.unref();
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/events`;
  return { url, close: () => server.close().closeAllConnections() };
}

/**
 * Reads `WATCH` and `WATCH_SECONDS` from the environment. With `EVENTS_WEBHOOK_URL` there too, events go to that. It may
 * be a path of the Worker at `appUrl`, and then needs no `WATCH`, since made-up events can reach no real service.
 */
export async function startReceiver(appUrl: string, environment: NodeJS.ProcessEnv = process.env): Promise<Receiver> {
  const [WATCH, given] = [environment.WATCH?.trim(), environment.EVENTS_WEBHOOK_URL?.trim()];
  const isPath = given?.startsWith("/");
  if (!WATCH && !isPath) return { settings: {}, begin: async () => {}, close() {} };
  const WATCH_SECONDS = environment.WATCH_SECONDS || "5";
  const secret = (given && environment.EVENTS_WEBHOOK_SECRET) || `whsec_${randomBytes(32).toString("base64")}`;
  const { url, close } = given ? { url: isPath ? appUrl + given : given, close() {} } : await listen(secret);
  return {
    settings: { WATCH: WATCH ?? "", WATCH_SECONDS, EVENTS_WEBHOOK_URL: url, EVENTS_WEBHOOK_SECRET: secret },
    close,
    async begin(adminToken) {
      const where = given ? `goes to ${isPath ? url : "your EVENTS_WEBHOOK_URL"}` : "is shown here";
      if (!WATCH) return console.log(`\nEach event ${where}.\n`);
      console.log(
        `\nWatching ${WATCH} every ${WATCH_SECONDS} seconds. Connect, then add, change or delete a client under "Sandbox control". Each event ${where}.\n`,
      );
      const headers = { Authorization: `Bearer ${adminToken}` };
      const swept = await fetch(`${appUrl}/admin/sweep`, { method: "POST", headers }).catch(() => undefined);
      if (!swept?.ok) console.error("The sweep failed, so a saved connection is watched only from its next use.");
    },
  };
}
