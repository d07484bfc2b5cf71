import { parseOrganizationId, serviceCaller } from "../access/identify.ts";
import { forgetLease } from "../access/leases.ts";
import { EdgeError, type ErrorCode, invalidRequest, toEdgeError } from "../errors.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import { askNotes, type LastDelivery } from "../platform/notes.ts";
import { holdsKey } from "../qentrah/keys.ts";
import type { Overview } from "../vault/overview.ts";
import { askConnection } from "../vault/role.ts";
import { askWatch, type WatchOverview } from "../watch/role.ts";
import { askQentrah } from "../workspace/confirm.ts";
import { askSupport, type CheckResult, type SupportNotes } from "./support-role.ts";

/** `lastDelivery` is there while a webhook is set, and `watch` while watching is on. */
type FullOverview = Overview & Partial<SupportNotes> & { lastDelivery?: LastDelivery | null; watch?: WatchOverview[] };

export function organizationIn(c: AppContext): string {
  const organizationId = parseOrganizationId(c.req.param("organizationId"));
  // An API key pasted here by mistake would be logged, and would become an object's name.
  if (holdsKey(organizationId)) throw invalidRequest("That is a key, not an organization's id.");
  note(c, { organizationId });
  return organizationId;
}

/** The connection that the path names. */
export async function connectionIn(c: AppContext): Promise<Overview> {
  const found = await askConnection(c.env, organizationIn(c), (stub) => stub.overview());
  if (!found) throw new EdgeError("not_found", { message: "That organization has no connection." });
  return found;
}

export async function overview(c: AppContext): Promise<Response> {
  const { env, config } = runtimeOf(c);
  const found = await connectionIn(c);
  const id = found.organizationId;
  // During a deploy, an object that still runs an earlier release cannot say. The operator must be able to act all the same.
  const [notes, lastDelivery, watch] = await Promise.all([
    askSupport(env, id, (stub) => stub.supportNotes()).catch(() => undefined),
    config.webhook && askNotes(env, id, (stub) => stub.lastDelivery()).catch(() => undefined),
    config.watch && askWatch(env, id, (stub) => stub.watchOverview()),
  ]);
  return c.json({ ...found, ...notes, lastDelivery, watch } satisfies FullOverview);
}

const NO_ANSWER: ErrorCode[] = ["upstream_error", "unavailable"];

function failedCheck(thrown: unknown): CheckResult {
  const { code, tag } = toEdgeError(thrown);
  if (tag === "monthly_quota" || tag === "maybe_monthly_quota") return { error: tag, isAnswered: true };
  return { error: code, isAnswered: !NO_ANSWER.includes(code) };
}

/** A connection that has stopped has no credential to ask with, so its overview is given as it is. */
export async function check(c: AppContext): Promise<Response> {
  const { organizationId, status } = await connectionIn(c);
  if (status === "connected" || status === "paused") {
    const caller = serviceCaller(organizationId);
    // A lease from a moment ago might not know of a pause, and its end would then go unreported.
    forgetLease(caller);
    const result = await askQentrah(runtimeOf(c), caller).then(
      (): CheckResult => ({ error: null, isAnswered: true }),
      failedCheck,
    );
    await askSupport(c.env, organizationId, (stub) => stub.keepCheck(result));
  }
  return overview(c);
}

export async function sendEvents(c: AppContext): Promise<Response> {
  if (!runtimeOf(c).config.webhook) throw invalidRequest("There is nowhere to send events. Set EVENTS_WEBHOOK_URL.");
  await askSupport(c.env, (await connectionIn(c)).organizationId, (stub) => stub.sendEvents());
  return overview(c);
}
