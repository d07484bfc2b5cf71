import { getCookies } from "better-auth/cookies";
import { constantTimeEqual, makeSignature } from "better-auth/crypto";
import { and, eq, gt } from "drizzle-orm";
import { drizzle } from "drizzle-orm/d1";
import type { Context, HonoRequest } from "hono";
import { getCookie } from "hono/cookie";
import type { Member } from "qentrah-edge";
import { member, session } from "./auth-schema.ts";
import type { App } from "./env.ts";

// What each role may do, within what the team's connection holds. A key can list everyone's private tasks and documents.
const MEMBER_SCOPES = ["organization:read", "client:read", "property:read", "project:read", "calendar:read"];
const OWNER_SCOPES = [...MEMBER_SCOPES, "task:read", "document:read", "client:create", "client:update"];

/**
 * The pages of qentrah-edge. A browser goes to them, so they cannot be sent a header. The callback from Qentrah is not
 * among them, because it remembers the team for which the consent began.
 */
const PAGES = /^\/(oauth\/|api\/auth\/qentrah\/(start|key)$)/;

/**
 * Two tabs can show two teams and share one session, so a call names its team in `X-Team`, and a page in the address
 * that it returns to. Only a page that no tab has opened, such as an assistant's, is for the team opened last.
 */
function chosenTeam(req: HonoRequest) {
  const named = req.header("X-Team");
  if (named || !PAGES.test(req.path)) return named;
  return URL.parse(req.query("return_to") ?? "", req.url)?.searchParams.get("team") ?? session.activeOrganizationId;
}

/** The token in Better Auth's cookie, if its signature is good. `getSession()` would check it too, but queries D1. */
async function sessionToken<E extends App>(c: Context<E>): Promise<string | undefined> {
  const { name } = getCookies({ baseURL: c.env.PARTNER_APP_URL }).sessionToken;
  const [token, signature] = getCookie(c, name)?.split(".") ?? [];
  if (!token || !signature) return undefined;
  return constantTimeEqual(signature, await makeSignature(token, c.env.BETTER_AUTH_SECRET)) ? token : undefined;
}

/** Who is calling, and for which team. It makes one query and keeps nothing, so a removed member is out at once. */
export async function memberOf<E extends App>(
  c: Context<E>,
): Promise<(Member & { teamId: string; accountId: string }) | null> {
  const token = await sessionToken(c);
  const team = chosenTeam(c.req);
  if (!token || !team) return null;
  const [seat] = await drizzle(c.env.DB)
    .select({ teamId: member.organizationId, accountId: member.userId, role: member.role })
    .from(session)
    .innerJoin(member, and(eq(member.userId, session.userId), eq(member.organizationId, team)))
    .where(and(eq(session.token, token), gt(session.expiresAt, new Date())));
  if (!seat) return null;
  // If you add Better Auth's admin plugin, a session with `impersonatedBy` must neither manage nor approve assistants.
  const manages = seat.role.split(",").includes("owner");
  const { teamId, accountId } = seat;
  return { teamId, accountId, manages, assistants: true, scopes: manages ? OWNER_SCOPES : MEMBER_SCOPES };
}
