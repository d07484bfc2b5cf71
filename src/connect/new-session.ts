import type { Context } from "hono";
import { logOut } from "../access/connections.ts";
import { type BrowserSession, MAX_ORGANIZATIONS, newSession, writeSessions } from "../access/session-cookie.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import type { Consent } from "../vault/rules/lifecycle.ts";

export interface Connected {
  organizationId: string;
  scopes: string[];
}

/** Runs after each consent or key is stored and before the browser is sent back. `c` is the request that brought it. */
export type OnConnected = (connection: Connected, c: Context) => void | Promise<void>;

/** Has `save` store a connection with a new session, and gives the browser that session beside those that it `held`. */
export async function startSession(
  c: AppContext,
  held: BrowserSession[],
  organizationId: string,
  save: (browser: Pick<Consent, "session" | "replaces">) => Promise<void>,
): Promise<void> {
  const runtime = runtimeOf(c);
  note(c, { organizationId });
  const session = await newSession(runtime.config, organizationId);
  await save({
    session: { id: session.holder.id, expiresAt: session.expiresAt },
    replaces: held.find((other) => other.organizationId === organizationId)?.holder.id ?? null,
  });
  const sessions = [session, ...held.filter((other) => other.organizationId !== organizationId)];
  await Promise.allSettled(sessions.splice(MAX_ORGANIZATIONS).map((dropped) => logOut(runtime, dropped)));
  await writeSessions(c, sessions);
}
