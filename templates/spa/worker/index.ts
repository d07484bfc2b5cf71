import { Hono } from "hono";
import { createApp, type Env as QentrahEnv, requireOrganization, scheduled } from "qentrah-edge";

export { Organization, QentrahWorkspace } from "qentrah-edge";

/** The Worker's bindings and settings, in its tests too. Add your own here: `QentrahEnv & { FILES: R2Bucket }`. */
export type Env = QentrahEnv;

const app = new Hono<{ Bindings: Env }>();

// Sign-in, and the routes that the page calls through qentrah-edge/client.
app.route("/", createApp({ page: false }));

// A route of your own. Keep yours under /api/, or add them to run_worker_first in wrangler.toml.
app.get("/api/summary", requireOrganization(), async (c) => {
  const { organizationId, workspace } = c.var.qentrah;
  const { meta } = await workspace.listClients({ status: "active", maxAge: 30 });
  return c.json({ organizationId, activeClients: meta?.matched, partial: meta?.partial });
});

export default { fetch: app.fetch, scheduled } satisfies ExportedHandler<Env>;
