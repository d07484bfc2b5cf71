import { Hono } from "hono";
import { admitMembers, createApp, scheduled } from "qentrah-edge";
import { createAuth } from "./auth.ts";
import type { App, Env } from "./env.ts";
import { memberOf } from "./members.ts";
import { notes } from "./notes.ts";

export { Organization, QentrahWorkspace } from "qentrah-edge";

const app = new Hono<App>();

// Without a secret of yours, Better Auth would sign its cookies with one that is published in its source.
app.use(async (c, next) => {
  const secret = c.env.BETTER_AUTH_SECRET?.trim() ?? "";
  if (secret.length >= 32 && !secret.startsWith("better-auth-secret")) return next();
  const message = "BETTER_AUTH_SECRET must be set to 32 random characters or more.";
  return c.json({ error: "misconfigured", message, action: "contact_admin" }, 500);
});

app.use(admitMembers<App>(memberOf, { signInUrl: "/sign-in" }));

// These come first, or Better Auth would answer /api/auth/qentrah/* with 404.
app.route("/", createApp({ page: false }));
app.on(["GET", "POST"], "/api/auth/*", (c) => createAuth(c.env).handler(c.req.raw));

// Your own routes. Keep them under /api/, or add them to run_worker_first in wrangler.toml.
app.route("/api/notes", notes);

export default { fetch: app.fetch, scheduled } satisfies ExportedHandler<Env>;
