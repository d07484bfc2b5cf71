import type { Env as QentrahEnv } from "qentrah-edge";

/** The Worker's bindings and settings, in its tests too. Add your own here. */
export type Env = QentrahEnv & { PARTNER_APP_URL: string; BETTER_AUTH_SECRET: string };

export type App = { Bindings: Env };
