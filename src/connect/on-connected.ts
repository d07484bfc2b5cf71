import type { Context, Env as HonoEnv } from "hono";
import type { Method } from "../editions/edition.ts";
import { runAppCode } from "../http/app-code.ts";
import type { AppContext } from "../http/context.ts";

export interface Connected {
  organizationId: string;
  scopes: string[];
  method: Method;
  /** It became the organization's own credential, which `workspaceFor` uses. If not, it is only this person's key. */
  own: boolean;
  /** Under `admitMembers`: the team that it was connected for, and the manager who began the sign-in. */
  teamId?: string;
  accountId?: string;
}

/** Runs after each consent or key is stored and before the browser is sent back. `c` is the request that brought it. */
// biome-ignore lint/suspicious/noExplicitAny: It is Hono's own default, with which `c.get()` takes any name.
export type OnConnected<E extends HonoEnv = any> = (connection: Connected, c: Context<E>) => void | Promise<void>;

export function tellApp(c: AppContext, connected: Connected, onConnected?: OnConnected): Promise<void> {
  const { organizationId } = connected;
  return runAppCode(c, "on_connected.failed", { organizationId }, () => onConnected?.(connected, c));
}
