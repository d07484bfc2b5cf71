import { desc, eq } from "drizzle-orm";
import { drizzle } from "drizzle-orm/d1";
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { user } from "./auth-schema.ts";
import type { App } from "./env.ts";
import { memberOf } from "./members.ts";
import { note } from "./schema.ts";

const MAX_LENGTH = 500;

/**
 * Routes for a table of your own. They ask `memberOf` and not `requireOrganization()`, so they work while the team's
 * connection to Qentrah has lapsed. Another site cannot call them, because it cannot send the header `X-Team`.
 */
export const notes = new Hono<App & { Variables: { teamId: string; accountId: string } }>()
  .use(async (c, next) => {
    const member = await memberOf(c);
    if (!member) return c.json({ message: "Sign in as a member of this team." }, 401);
    c.set("teamId", member.teamId);
    c.set("accountId", member.accountId);
    c.header("Cache-Control", "no-store");
    return next();
  })
  .get("/", async (c) => {
    const newest = await drizzle(c.env.DB)
      .select({ id: note.id, text: note.text, author: user.name })
      .from(note)
      .leftJoin(user, eq(user.id, note.authorId))
      .where(eq(note.teamId, c.var.teamId))
      .orderBy(desc(note.id))
      .limit(20);
    return c.json(newest);
  })
  .post("/", bodyLimit({ maxSize: 8192 }), async (c) => {
    const body = await c.req.json<{ text?: unknown } | null>().catch(() => null);
    const text = typeof body?.text === "string" ? body.text.trim() : "";
    if (!text || text.length > MAX_LENGTH) return c.json({ message: `A note has 1 to ${MAX_LENGTH} characters.` }, 400);
    await drizzle(c.env.DB).insert(note).values({ teamId: c.var.teamId, authorId: c.var.accountId, text });
    return c.json({ text }, 201);
  });
