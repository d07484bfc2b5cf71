import { Hono } from "hono";
import { admitMembers, createApp, type Env } from "qentrah-edge";

/** A partner's app whose own sign-in costs nothing: it believes the header `Member`, which is a team and an account. */
export const withTeams: Hono<{ Bindings: Env }> = new Hono<{ Bindings: Env }>()
  .use(
    admitMembers((c) => {
      const [teamId = "", accountId = ""] = c.req.header("Member")?.split(" ") ?? [];
      return { teamId, accountId, manages: accountId === "manager" };
    }),
  )
  .route("/", createApp());
