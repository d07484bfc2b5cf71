import { logOut } from "../access/connections.ts";
import { type BrowserSession, MAX_ORGANIZATIONS, newSession, writeSessions } from "../access/session-cookie.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import type { ClaimAnswer } from "../vault/rules/claims.ts";
import type { SignIn } from "../vault/rules/sessions.ts";

/**
 * Has `save` store a credential with a new session, and gives the browser that session beside those that it `held`.
 * After a refusal it gets none.
 */
export async function startSession(
  c: AppContext,
  held: BrowserSession[],
  organizationId: string,
  save: (browser: Pick<SignIn, "session" | "replaces">) => Promise<ClaimAnswer>,
): Promise<ClaimAnswer> {
  const runtime = runtimeOf(c);
  note(c, { organizationId });
  const session = await newSession(runtime.config, organizationId);
  const answer = await save({
    session: { id: session.holder.id, expiresAt: session.expiresAt },
    replaces: held.find((other) => other.organizationId === organizationId)?.holder.id ?? null,
  });
  if (answer.refusal) return answer;
  const sessions = [session, ...held.filter((other) => other.organizationId !== organizationId)];
  await Promise.allSettled(sessions.splice(MAX_ORGANIZATIONS).map((dropped) => logOut(runtime, dropped)));
  await writeSessions(c, sessions);
  return answer;
}
