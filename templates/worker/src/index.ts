import { createApp, type Env, scheduled } from "qentrah-edge";

export { Organization, QentrahWorkspace } from "qentrah-edge";

// A Hono app: add your own routes to it.
const app = createApp();

export default { fetch: app.fetch, scheduled } satisfies ExportedHandler<Env>;
