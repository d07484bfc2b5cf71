import type { Watch } from "../config.ts";
import { toEdgeError } from "../errors.ts";
import { countOf } from "./compare.ts";
import { forgetIfEnded, type Link } from "./link.ts";
import { newPlan, type Plan, type PollFailure, type Watched, withReloadsOwed } from "./plan.ts";
import { type Found, OddList, poll, type Source } from "./poll.ts";
import { enqueue, type RecordsEvent } from "./queue.ts";
import { spend } from "./quota.ts";
import { pollAt } from "./schedule.ts";
import type { WatchStore } from "./store.ts";

export type Outcome =
  | { result: "polled"; found: Found; credential: number }
  | { result: "skipped" }
  | { result: "failed"; error: PollFailure; retryAfter?: number };

/** Everything outside the watcher's own logic. The Durable Object supplies the real ones. */
export interface WatchPorts {
  now(): number;
  random(): number;
  newEventId(): string;
  link(): Promise<Link | null>;
  /** `null` when the organization's own credential lacks the scope. `onKeyCall` is told of each call over a key. */
  source(resource: string, onKeyCall: () => void): Promise<Source | null>;
  /** For the log and the metrics, once a poll is stored. */
  note(resource: string, outcome: Outcome): void;
}

/** Any other failure is the whole connection's, so the poll makes no further call. */
const FAILURES_OF_ONE_LIST: readonly PollFailure[] = [
  "odd_list",
  "scope_denied",
  "upstream_error",
  "upstream_unsupported",
];

function failed(thrown: unknown): Outcome {
  if (thrown instanceof OddList) return { result: "failed", error: "odd_list" };
  const { code, retryAfter } = toEdgeError(thrown);
  return { result: "failed", error: code, retryAfter };
}

function watchedAfter(last: Watched, outcome: Outcome, now: number): Watched {
  if (outcome.result === "skipped") return { ...last, skipped: true };
  if (outcome.result === "failed") {
    return {
      ...last,
      skipped: false,
      failure: { at: now, error: outcome.error },
      failingSince: last.failingSince ?? now,
    };
  }
  const { listHash, narrowed, partial } = outcome.found;
  return {
    lookedAt: now,
    credential: outcome.credential,
    listHash,
    narrowed,
    partial,
    toldPartial: partial,
    ignoresNulls: true,
    failure: last.failure,
  };
}

function newsIn(last: Watched, { changes, partial, isFirst }: Found): Omit<RecordsEvent, "id" | "at"> | undefined {
  const reload = Boolean(isFirst || last.owesReload);
  return reload || countOf(changes) > 0 || (partial && !last.toldPartial) ? { ...changes, partial, reload } : undefined;
}

/** Watches one organization. Only the object's alarm calls `poll`, so two polls never run side by side. */
export class Watcher {
  readonly #watch: Watch;
  readonly #store: WatchStore;
  readonly #ports: WatchPorts;

  constructor(watch: Watch, store: WatchStore, ports: WatchPorts) {
    this.#watch = watch;
    this.#store = store;
    this.#ports = ports;
  }

  /** Polls every resource, if that is due. */
  async poll(): Promise<void> {
    const link = await this.#ports.link();
    if (!link) return this.#store.erase();
    forgetIfEnded(this.#store, link);
    if (pollAt(this.#watch, this.#store, link) > this.#ports.now()) return;

    const plan = withReloadsOwed(
      this.#store.plan() ?? newPlan(this.#ports.random()),
      this.#store.reloads().count,
      link.teamId,
    );
    if (plan.credential !== link.credential) plan.limited = null;
    const startedAt = this.#ports.now();
    const outcomes = await this.#pollEach(plan, link);

    // The lists may have come from either credential, and a disconnect has erased what they were compared with.
    const linkNow = await this.#ports.link();
    if (linkNow?.credential !== link.credential || linkNow.status === "disconnected") return;
    // A team that was gained meanwhile is not noted, so that the next poll sends it a reload.
    const { credential, teamId } = link;
    const tried = { ...plan, credential, teamId, disconnects: linkNow.disconnects, watched: this.#watch.resources };
    this.#store.together(() => this.#keep(tried, outcomes, startedAt));
    for (const [resource, outcome] of outcomes) this.#ports.note(resource, outcome);
  }

  /** The calls that it makes over a key are charged to `plan`. */
  async #pollEach(plan: Plan, { credential }: Link): Promise<Map<string, Outcome>> {
    const onKeyCall = (): void => {
      plan.earnedAt = spend(plan.earnedAt, this.#ports.now());
    };
    const pollOne = async (resource: string): Promise<Outcome> => {
      const source = await this.#ports.source(resource, onKeyCall);
      if (!source) return { result: "skipped" };
      const found = await poll(source, credential, plan.resources[resource] ?? {}, () => this.#store.marks(resource));
      return { result: "polled", found, credential };
    };
    const outcomes = new Map<string, Outcome>();
    let stop: Outcome | undefined;
    for (const resource of this.#watch.resources) {
      const outcome: Outcome = stop ?? (await pollOne(resource).catch(failed));
      if (outcome.result === "failed" && !FAILURES_OF_ONE_LIST.includes(outcome.error)) stop = outcome;
      outcomes.set(resource, outcome);
    }
    return outcomes;
  }

  #keep(plan: Plan, outcomes: Map<string, Outcome>, startedAt: number): void {
    const resources = { ...plan.resources };
    const queues = this.#store.queues();
    let limited: Plan["limited"] = null;
    for (const [resource, outcome] of outcomes) {
      const last = resources[resource] ?? {};
      resources[resource] = watchedAfter(last, outcome, startedAt);
      if (outcome.result === "failed" && outcome.error === "rate_limited") {
        limited = { times: (plan.limited?.times ?? 0) + 1, retryAfter: outcome.retryAfter ?? 0 };
      }
      if (outcome.result !== "polled") continue;
      if (outcome.found.marks) this.#store.keepMarks(resource, outcome.found.marks);
      const news = newsIn(last, outcome.found);
      if (!news) continue;
      const event = { ...news, id: this.#ports.newEventId(), at: startedAt, teamId: plan.teamId };
      this.#store.keepQueue(resource, enqueue(queues.get(resource), event));
    }
    this.#store.keepPlan({ ...plan, triedAt: this.#ports.now(), limited, resources });
  }
}
