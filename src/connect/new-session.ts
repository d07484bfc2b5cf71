import type { Context } from "hono";
import { logOut } from "../access/connections.ts";
import { type BrowserSession, MAX_ORGANIZATIONS, newSession, writeSessions } from "../access/session-cookie.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import type { SignIn } from "../vault/rules/sessions.ts";

export interface Connected {
  organizationId: string;
  scopes: string[];
}

/** Runs after each consent or key is stored and before the browser is sent back. `c` is the request that brought it. */
export type OnConnected = (connection: Connected, c: Context) => void | Promise<void>;

/**
 * Has `save` store a credential with a new session, and gives the browser that session beside those that it `held`.
 * `false` when `save` stored nothing.
 */
export async function startSession(
  c: AppContext,
  held: BrowserSession[],
  organizationId: string,
  save: (browser: Pick<SignIn, "session" | "replaces">) => Promise<boolean>,
): Promise<boolean> {
  const runtime = runtimeOf(c);
  note(c, { organizationId });
  const session = await newSession(runtime.config, organizationId);
  const isSaved = await save({
    session: { id: session.holder.id, expiresAt: session.expiresAt },
    replaces: held.find((other) => other.organizationId === organizationId)?.holder.id ?? null,
  });
  if (!isSaved) return false;
  const sessions = [session, ...held.filter((other) => other.organizationId !== organizationId)];
  await Promise.allSettled(sessions.splice(MAX_ORGANIZATIONS).map((dropped) => logOut(runtime, dropped)));
  await writeSessions(c, sessions);
  return true;
}
