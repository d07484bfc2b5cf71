import type { Mark } from "./compare.ts";
import type { Plan } from "./plan.ts";
import type { Queue, Queues } from "./queue.ts";

const PREFIX = "watch/1/";

/** The operator's requests for a reload. They are kept apart from the plan, which a poll under way will overwrite. */
interface Reloads {
  count: number;
  /** The last sweep that asked. A sweep may reach an organization more than once. */
  sweepId?: string;
}

/** What watching keeps in an organization's object: ids and hashes, and never a record. */
export class WatchStore implements Queues {
  readonly #storage: Pick<DurableObjectStorage, "kv" | "transactionSync">;

  constructor(storage: Pick<DurableObjectStorage, "kv" | "transactionSync">) {
    this.#storage = storage;
  }

  plan(): Plan | undefined {
    return this.#storage.kv.get<Plan>(`${PREFIX}plan`);
  }

  keepPlan(plan: Plan): void {
    this.#storage.kv.put(`${PREFIX}plan`, plan);
  }

  reloads(): Reloads {
    return this.#storage.kv.get<Reloads>(`${PREFIX}reloads`) ?? { count: 0 };
  }

  keepReloads(reloads: Reloads): void {
    this.#storage.kv.put(`${PREFIX}reloads`, reloads);
  }

  marks(resource: string): Mark[] | undefined {
    return this.#storage.kv.get<Mark[]>(`${PREFIX}rows/${resource}`);
  }

  keepMarks(resource: string, marks: Mark[]): void {
    this.#storage.kv.put(`${PREFIX}rows/${resource}`, marks);
  }

  /** By resource. */
  queues(): Map<string, Queue> {
    const prefix = `${PREFIX}events/`;
    const found = [...this.#storage.kv.list<Queue>({ prefix })];
    return new Map(found.map(([key, queue]) => [key.slice(prefix.length), queue]));
  }

  keepQueue(resource: string, queue: Queue | undefined): void {
    const key = `${PREFIX}events/${resource}`;
    if (queue) this.#storage.kv.put(key, queue);
    else this.#storage.kv.delete(key);
  }

  /** All of these writes are made, or none. */
  together(writes: () => void): void {
    this.#storage.transactionSync(writes);
  }

  erase(): void {
    const keys = [...this.#storage.kv.list({ prefix: PREFIX })].map(([key]) => key);
    if (keys.length === 0) return;
    this.together(() => {
      for (const key of keys) this.#storage.kv.delete(key);
    });
  }
}
