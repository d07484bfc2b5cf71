import { and, eq, gt } from "drizzle-orm";
import { query } from "../platform/database.ts";
import type { Runtime } from "../platform/env.ts";
import { digest, open, randomText, seal } from "../platform/sealing.ts";
import { MINUTE } from "../time.ts";
import { oauthRequests as requests } from "./schema.ts";

/*
 * A request waits under a ticket in `return_to` while its person signs in. The ticket of an ordinary request is the
 * request itself, sealed. One with a long `state` would not fit, so it is stored under a short ticket.
 */

const PURPOSE = "parked request";
const CARRIED = { purpose: PURPOSE, subject: "carried" };
const LIFE_MS = 30 * MINUTE;

/** A ticket that needs no storage. */
export function carry({ config }: Runtime, request: unknown): Promise<string> {
  return seal(config.secrets, CARRIED, { request, expiresAt: Date.now() + LIFE_MS });
}

async function carried<Request>({ config }: Runtime, ticket: string): Promise<Request | undefined> {
  const opened = await open<{ request: Request; expiresAt: number }>(config.secrets, CARRIED, ticket);
  return opened.ok && Date.now() < opened.value.expiresAt ? opened.value.request : undefined;
}

export async function park({ env, config }: Runtime, request: unknown): Promise<string> {
  const ticket = randomText(16);
  const hash = await digest(ticket);
  const sealed = await seal(config.secrets, { purpose: PURPOSE, subject: hash }, request);
  await query(env, (database) => database.insert(requests).values({ hash, sealed, expiresAt: Date.now() + LIFE_MS }));
  return ticket;
}

async function stored<Request>({ env, config }: Runtime, ticket: string): Promise<Request | undefined> {
  const hash = await digest(ticket);
  const live = and(eq(requests.hash, hash), gt(requests.expiresAt, Date.now()));
  const [row] = await query(env, (database) => database.select().from(requests).where(live));
  const opened = row && (await open<Request>(config.secrets, { purpose: PURPOSE, subject: hash }, row.sealed));
  return opened?.ok ? opened.value : undefined;
}

export function requestUnder<Request>(runtime: Runtime, ticket: string): Promise<Request | undefined> {
  return ticket.includes(".") ? carried(runtime, ticket) : stored(runtime, ticket);
}
