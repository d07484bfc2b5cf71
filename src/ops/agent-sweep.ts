import { endGrant } from "../access/approvals.ts";
import { homeOf } from "../grants/credentials.ts";
import { deleteExpiredRows } from "../grants/expired-rows.ts";
import { dueInIndex, type IndexEntry, removeFromIndex } from "../grants/grant-index.ts";
import { askGrants } from "../grants/role.ts";
import { resealKeys } from "../grants/signing-keys.ts";
import type { Runtime } from "../platform/env.ts";

/** Grants in one run, well inside an invocation's limit on subrequests. */
export const GRANT_BATCH = 200;

/** An expired entry only has its object prune, since a service's grant may have been extended a moment ago. */
async function retire(runtime: Runtime, entry: IndexEntry): Promise<IndexEntry> {
  const home = homeOf(entry.id, "grant");
  if (entry.expiresAt === 0) await endGrant(runtime, entry.id);
  else if (home) await askGrants(runtime.env, home, (stub) => stub.pruneGrants());
  return entry;
}

/** Clears these grants from their objects and then from the index. Gives how many failed, which stay due. */
export async function retireGrants(runtime: Runtime, due: IndexEntry[]): Promise<number> {
  const results = await Promise.allSettled(due.map((entry) => retire(runtime, entry)));
  const done = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
  await removeFromIndex(runtime.env, done);
  return due.length - done.length;
}

/** It runs with `AGENT_ACCESS` off too, so that nothing is left behind or under an old secret. */
export async function sweepAgentRecords(runtime: Runtime): Promise<number> {
  await deleteExpiredRows(runtime.env, Date.now());
  await resealKeys(runtime);
  return retireGrants(runtime, await dueInIndex(runtime.env, Date.now(), GRANT_BATCH));
}
