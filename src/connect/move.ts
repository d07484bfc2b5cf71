import { type AppContext, runtimeOf } from "../http/context.ts";
import { clearCookie, readCookie, writeCookie } from "../http/cookies.ts";
import { open, seal } from "../platform/sealing.ts";
import { MINUTE, SECOND } from "../time.ts";
import type { Manager } from "./pending.ts";

/*
 * An owner may move their organization from another team to their own, but only after they have been told that the other
 * team has it. This cookie is the proof of that.
 */

const NAME = "move";
const BINDING = { purpose: "move", subject: NAME };
const LIFE_MS = 30 * MINUTE;

interface Offer extends Manager {
  format: 1;
  organizationId: string;
  until: number;
}

export async function offerMove(c: AppContext, manager: Manager, organizationId: string): Promise<void> {
  const offer: Offer = { format: 1, ...manager, organizationId, until: Date.now() + LIFE_MS };
  writeCookie(c, NAME, await seal(runtimeOf(c).config.secrets, BINDING, offer), LIFE_MS / SECOND);
}

/** The organization that this manager may move, if any. The offer is then used up. */
export async function takeMove(c: AppContext, manager: Manager): Promise<string | undefined> {
  const cookie = readCookie(c, NAME);
  const opened = cookie ? await open<Offer>(runtimeOf(c).config.secrets, BINDING, cookie) : undefined;
  if (!opened?.ok) return undefined;
  const { teamId, accountId, organizationId, until } = opened.value;
  if (teamId !== manager.teamId || accountId !== manager.accountId || Date.now() >= until) return undefined;
  clearCookie(c, NAME);
  return organizationId;
}
