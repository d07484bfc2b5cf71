import { callerOf } from "../access/leases.ts";
import { withRateLimit } from "../access/role.ts";
import { EdgeError, unwrap } from "../errors.ts";
import type { Runtime } from "../platform/env.ts";
import { NotesRole } from "../platform/notes.ts";
import { randomText } from "../platform/sealing.ts";
import { type Operation, operationsOf } from "../qentrah/operations.ts";
import { readRequest } from "../qentrah/requests.ts";
import { DEADLINE_MS } from "../qentrah/transport.ts";
import { log } from "../telemetry/log.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { flushSoon } from "../telemetry/totals.ts";
import { abortingAfter } from "../time.ts";
import type { Keeper } from "../vault/keeper.ts";
import type { Holder } from "../vault/rules/admission.ts";
import { fetchJson } from "../workspace/answers.ts";
import { type FullnessStore, readWindow } from "../workspace/window.ts";
import { areRows, countOf, type Row } from "./compare.ts";
import { linkOf } from "./link.ts";
import { OddList, type Source } from "./poll.ts";
import type { Outcome, WatchPorts } from "./watcher.ts";

/** Its calls go out with the organization's own credential, and never with a person's key. */
const WATCHER: Holder = { kind: "service", scopes: null };

/** An organization's object, as watching uses it. */
export interface Home {
  runtime: Runtime;
  organizationId: string;
  storage: DurableObjectStorage;
  keeper: Keeper;
}

function fullnessIn(notes: NotesRole): FullnessStore {
  return { get: (name) => notes.verdictOn(name), keep: (name, fullness) => notes.keepVerdict(name, fullness) };
}

async function sourceOf(home: Home, resource: string, onKeyCall: () => void): Promise<Source | null> {
  const { runtime, organizationId, storage, keeper } = home;
  const { edition } = runtime.config.qentrah;
  const operation = operationsOf(edition).find(
    (each) => each.resource === resource && each.kind === "list",
  ) as Operation;
  const { scope } = operation;
  const notes = new NotesRole(storage);
  // Asked first, since a lease would refresh a token for which there is no use.
  if (!unwrap(await keeper.standing(WATCHER)).scopes.includes(scope)) return null;

  async function dataOf(input: { id?: string }, limit?: number): Promise<unknown> {
    const lease = withRateLimit(unwrap(await keeper.lease(WATCHER, null)), notes);
    if (lease.method === "api_key") onKeyCall();
    const call = { runtime, caller: callerOf(organizationId, WATCHER), lease, scope };
    const request = readRequest(operation, input, limit);
    const { json } = await abortingAfter(DEADLINE_MS, (signal) => fetchJson(call, operation, { ...request, signal }));
    return json.data;
  }

  async function list(limit: number): Promise<Row[]> {
    const data = await dataOf({}, limit);
    if (areRows(data)) return data;
    throw new OddList();
  }

  return {
    list: () => readWindow(edition, resource, list, fullnessIn(notes)) as ReturnType<Source["list"]>,
    isDeleted: (id) =>
      dataOf({ id: encodeURIComponent(id) }).then(
        (data) => data === null,
        (thrown: unknown) => (thrown instanceof EdgeError && thrown.code === "not_found") || Promise.reject(thrown),
      ),
  };
}

function count(runtime: Runtime, resource: string, outcome: Outcome): void {
  const meter = meterOf(runtime.config);
  if (!meter) return;
  if (outcome.result === "polled") {
    const { changes } = outcome.found;
    meter.count("watch_looks_total", { resource, result: countOf(changes) > 0 ? "changed" : "unchanged" });
    for (const [kind, ids] of Object.entries(changes))
      meter.count("watch_changes_total", { resource, kind }, ids.length);
  } else meter.count("watch_looks_total", { resource, result: outcome.result });
  flushSoon(runtime, "object");
}

/** The real world of a watcher: the vault and Qentrah. */
export function watchPorts(home: Home): WatchPorts {
  const { runtime, organizationId, keeper } = home;
  return {
    now: () => Date.now(),
    random: Math.random,
    newEventId: () => `evt_${organizationId}_${randomText(12)}`,
    link: async () => linkOf(await keeper.connection()),
    source: (resource, onKeyCall) => sourceOf(home, resource, onKeyCall),
    note(resource, outcome) {
      if (outcome.result === "failed") log("warn", "watch.failed", { organizationId, resource, error: outcome.error });
      count(runtime, resource, outcome);
    },
  };
}
