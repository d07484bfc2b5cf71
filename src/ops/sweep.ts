import { configOf } from "../config.ts";
import { toEdgeError } from "../errors.ts";
import type { Env, Runtime } from "../platform/env.ts";
import { keyIdOf } from "../platform/sealing.ts";
import { log } from "../telemetry/log.ts";
import { MINUTE } from "../time.ts";
import { organizationsWithoutName } from "../vault/note-rows.ts";
import { askConnection } from "../vault/role.ts";
import { organizationsByKey, organizationsNeverAsked } from "../vault/rows.ts";
import { sweepWatching } from "../watch/rollout.ts";
import { askName } from "../workspace/organization-name.ts";
import { sweepAgentRecords } from "./agent-sweep.ts";

/** Organizations of each kind in one run, well inside an invocation's limit on subrequests. */
const BATCH = 200;
/** Each of these is a call to Qentrah. */
const NAMES_BATCH = 50;
const AT_ONCE = 10;
/** An object's own alarm normally comes first. The sweep is for those that have lost theirs. */
const OVERDUE_MS = MINUTE;

export interface Swept {
  visited: number;
  failed: number;
}

/** Gives the number of visits that failed. */
async function visitAll(organizationIds: string[], visit: (id: string) => Promise<unknown>): Promise<number> {
  const queue = [...organizationIds];
  let failed = 0;
  const work = async (): Promise<void> => {
    for (let id = queue.pop(); id; id = queue.pop()) await visit(id).catch(() => failed++);
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return failed;
}

/** For the connections that no browser has opened: a backend's, and those that an earlier release stored. */
async function sweepNames({ env, config }: Runtime): Promise<number> {
  const unnamed = await organizationsWithoutName(env, await keyIdOf(config.secrets[0]), NAMES_BATCH);
  return visitAll(unnamed, (id) => askName(env, id, (stub) => stub.learnName()));
}

/** Wakes the organizations that are overdue, or still sealed with the previous secret. Each object does its own work. */
export async function sweep(runtime: Runtime, byOperator = false): Promise<Swept> {
  const { env, config } = runtime;
  const batches = await Promise.all(
    config.secrets.map(async (secret, index) => {
      const dueBy = index === 0 ? Date.now() - OVERDUE_MS : Number.MAX_SAFE_INTEGER;
      return organizationsByKey(env, await keyIdOf(secret), dueBy, BATCH);
    }),
  );
  const consentMs = config.qentrah.edition.oauth?.consentMs;
  if (consentMs) batches.push(await organizationsNeverAsked(env, await keyIdOf(config.secrets[0]), consentMs, BATCH));
  const due = [...new Set(batches.flat())];
  const swept = { visited: due.length, failed: 0 };
  swept.failed += await visitAll(due, (id) => askConnection(env, id, (stub) => stub.reconcile()));
  swept.failed += await sweepWatching(runtime, byOperator);
  swept.failed += await sweepAgentRecords(runtime);
  swept.failed += await sweepNames(runtime).catch(() => 1);
  log(swept.failed > 0 ? "warn" : "info", "sweep", swept);
  return swept;
}

/** The cron handler. An app that mounts the routes calls it from its own. */
export async function scheduled(_controller: ScheduledController, env: Env, ctx: ExecutionContext): Promise<void> {
  try {
    await sweep({ env, ctx, config: configOf(env) });
  } catch (thrown) {
    // The platform logs what is thrown, and a database error holds its bound values.
    throw toEdgeError(thrown);
  }
}
