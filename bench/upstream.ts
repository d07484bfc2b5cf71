import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { convexId } from "../sandbox/records/ids.ts";

/** A stand-in for Qentrah that does as little as it can: the sandbox's own work would hide the Workers'. */
export interface Upstream {
  url: string;
  tokenSeconds: number;
  tokenDelayMs: number;
  /** Of every other request. */
  apiDelayMs: number;
  /** A list has a `Content-Length`. By default it is chunked, as a host that compresses sends it. */
  listsHaveLength: boolean;
  lists: number;
  refreshes: number;
  /** Requests that came with an expired token. */
  refused: number;
  accessToken(organization: string): string;
  /** Gives each client of the long list this text too. Returns the size of that list in bytes. */
  setNotes(notes: string): number;
  close(): void;
}

const ME = { organization: { name: "Made-up Realty" }, scopes: ["organization:read", "client:read"] };
const NAMES = ["Amelia Hart", "فاطِمة مصطفى", "José Moreau", "أحمد إبراهيم"];
const INTERESTS = ["Garden villa near a school", "شقة بإطلالة على البحر في جدة"];

export function clientId(n: number): string {
  return convexId(10_001, Buffer.from(String(n).padStart(16, "0")));
}

/** Made-up clients with every field that Qentrah gives. Half of them are in Arabic. */
export function clientsOf(rows: number): object[] {
  return Array.from({ length: rows }, (_, n) => {
    const id = clientId(n);
    const times = { _creationTime: 1_790_000_000_000 + n, createdAt: 1_790_000_000_000, updatedAt: 1_790_000_000_000 };
    return {
      ...{ id, _id: id, organizationId: "o".repeat(32), createdByUserId: "u".repeat(32), ...times },
      ...{ name: `${NAMES[n % 4]} ${n}`, type: "Buyer", contact: `client${n}@example.com`, phone: `+1 202 555 0${n}` },
      ...{ age: 40, nationality: "Saudi", generation: "Millennial", budget: "SAR 1,200,000" },
      ...{ propertyInterest: INTERESTS[n % 2], status: "active", pipelineStage: "viewing", priority: "normal" },
      nextAction: n % 2 ? "الاتصال لتحديد موعد المعاينة" : "Call to arrange a viewing",
    };
  });
}

function listOf(rows: number, issue?: string): Buffer {
  return Buffer.from(JSON.stringify({ data: clientsOf(rows).map((client) => ({ ...client, issue })) }));
}

function answer(response: ServerResponse, status: number, body: Buffer | object): void {
  const bytes = Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body));
  response.writeHead(status, { "Content-Type": "application/json", "Content-Length": bytes.length }).end(bytes);
}

export async function startUpstream(): Promise<Upstream> {
  const lists = { short: listOf(25), long: listOf(500) };

  /** Codes and refresh tokens are the organization's id. */
  async function grant(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const form = new URLSearchParams(await text(request));
    const organization = form.get("code") ?? form.get("refresh_token") ?? "";
    await sleep(upstream.tokenDelayMs);
    if (form.has("refresh_token")) upstream.refreshes++;
    answer(response, 200, {
      access_token: upstream.accessToken(organization),
      refresh_token: organization,
      expires_in: upstream.tokenSeconds,
      organization_id: organization,
    });
  }

  function list(request: IncomingMessage, response: ServerResponse): void {
    if (Date.now() >= Number(request.headers.authorization?.slice(-13))) {
      upstream.refused++;
      answer(response, 401, { error: "token expired" });
      return;
    }
    const body = request.url?.endsWith("limit=500") ? lists.long : lists.short;
    upstream.lists++;
    if (upstream.listsHaveLength) answer(response, 200, body);
    else response.writeHead(200, { "Content-Type": "application/json" }).end(body);
  }

  function read(request: IncomingMessage, response: ServerResponse): void {
    const [, organizationId, resource, id] = /organizations\/(\w+)\/(\w+)(\/\w+)?/.exec(request.url ?? "") ?? [];
    if (resource !== "clients") answer(response, 200, { organizationId, ...ME });
    else if (id) answer(response, 200, { data: clientsOf(1)[0] });
    else list(request, response);
  }

  const server = createServer({ keepAliveTimeout: 600_000 }, (request, response) => {
    if (request.method === "POST") void grant(request, response);
    else if (upstream.apiDelayMs > 0) setTimeout(read, upstream.apiDelayMs, request, response);
    else read(request, response);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const upstream: Upstream = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    tokenSeconds: 3600,
    tokenDelayMs: 0,
    apiDelayMs: 0,
    listsHaveLength: false,
    lists: 0,
    refreshes: 0,
    refused: 0,
    /** As long as Qentrah's RS256 JWTs. It ends in its time of expiry. `org7` and `org7b` have one user. */
    accessToken(organization) {
      const claims = Buffer.from(
        JSON.stringify({ sub: `user of ${organization.replace(/b$/, "")}`, rest: "x".repeat(300) }),
      );
      return `e30.${claims.toString("base64url")}.${"s".repeat(400)}${Date.now() + upstream.tokenSeconds * 1000}`;
    },
    setNotes(notes) {
      lists.long = listOf(500, notes || undefined);
      return lists.long.length;
    },
    close: () => void server.close().closeAllConnections(),
  };
  return upstream;
}
