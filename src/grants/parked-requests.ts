import { and, eq, gt } from "drizzle-orm";
import { query } from "../platform/database.ts";
import type { Runtime } from "../platform/env.ts";
import { digest, open, randomText, seal } from "../platform/sealing.ts";
import { MINUTE } from "../time.ts";
import { oauthRequests as requests } from "./schema.ts";

/* A request with a long `state` fits neither `return_to` nor a cookie, so it waits here under a short ticket. */

const PURPOSE = "parked request";
const LIFE_MS = 30 * MINUTE;

export async function park({ env, config }: Runtime, request: unknown): Promise<string> {
  const ticket = randomText(16);
  const hash = await digest(ticket);
  const sealed = await seal(config.secrets, { purpose: PURPOSE, subject: hash }, request);
  await query(env, (database) => database.insert(requests).values({ hash, sealed, expiresAt: Date.now() + LIFE_MS }));
  return ticket;
}

export async function parked<Request>({ env, config }: Runtime, ticket: string): Promise<Request | undefined> {
  const hash = await digest(ticket);
  const live = and(eq(requests.hash, hash), gt(requests.expiresAt, Date.now()));
  const [row] = await query(env, (database) => database.select().from(requests).where(live));
  const opened = row && (await open<Request>(config.secrets, { purpose: PURPOSE, subject: hash }, row.sealed));
  return opened?.ok ? opened.value : undefined;
}
