import { type Ask, askObject } from "../platform/objects.ts";
import { HOUR, MINUTE } from "../time.ts";
import { GrantTables } from "./object-tables.ts";

const PREFIX = "tool-calls/";

/** Whose calls are counted together: the grant that holds a token, or a caller whose grant is kept elsewhere. */
export type Spender = { tokenHash: string } | { name: string };

/** The calls of each minute, oldest first, by the time at which they stop counting. */
type Tally = [until: number, calls: number][];

/** When enough of a tally will have lapsed for `excess` more calls to fit. */
function timeWithRoomFor(tally: Tally, excess: number): number {
  let lapsed = 0;
  for (const [until, calls] of tally) {
    lapsed += calls;
    if (lapsed >= excess) return until;
  }
  return Date.now() + HOUR;
}

/**
 * Counts MCP tool calls in the organization's object, so that the limit holds across isolates. The hour slides: with a
 * fixed one, two full allowances could fall into one of Qentrah's hours.
 */
export class ToolCallsRole {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  /** Counts `calls` and gives `null`. If they would pass the limit, it writes nothing and gives the time to try again. */
  spendToolCalls(spender: Spender, calls: number, limit: number): number | null {
    const now = Date.now();
    const key = PREFIX + this.#nameOf(spender, now);
    const tally = (this.#storage.kv.get<Tally>(key) ?? []).filter(([until]) => until > now);
    const excess = tally.reduce((sum, [, counted]) => sum + counted, calls) - limit;
    if (excess > 0) return timeWithRoomFor(tally, excess);

    if (tally.length === 0) this.#deleteLapsed(now);
    const until = Math.ceil(now / MINUTE) * MINUTE + HOUR;
    const last = tally.at(-1);
    if (last?.[0] === until) last[1] += calls;
    else tally.push([until, calls]);
    this.#storage.kv.put(key, tally);
    return null;
  }

  #nameOf(spender: Spender, now: number): string {
    if ("name" in spender) return spender.name;
    return new GrantTables(this.#storage).find(spender.tokenHash, now)?.grant.id ?? spender.tokenHash;
  }

  #deleteLapsed(now: number): void {
    const { kv } = this.#storage;
    for (const [key, tally] of [...kv.list<Tally>({ prefix: PREFIX })]) {
      if (tally.every(([until]) => until <= now)) kv.delete(key);
    }
  }
}

export const askToolCalls: Ask<ToolCallsRole> = askObject;
