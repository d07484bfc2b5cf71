import { settingsOf } from "../config.ts";
import type { Undelivered } from "../events/delivery.ts";
import { lastFailedDelivery } from "../events/delivery-notes.ts";
import type { Env } from "../platform/env.ts";
import type { LastDelivery, NotesRole } from "../platform/notes.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import { isoTime, sleep } from "../time.ts";
import type { Keeper } from "../vault/keeper.ts";
import { writeNotes } from "../vault/note-rows.ts";
import type { Watching } from "../watch/watching.ts";
import { storedName } from "../workspace/organization-name.ts";

const KEYS = { check: "operator-check/1", failing: "delivery-failing/1" };

/** How long `sendEvents` waits for the alarm to have tried them all. */
const SEND_WAIT = { times: 50, everyMs: 100 };

/** What came of an operator's check. */
export interface CheckResult {
  /** One of our error codes, `monthly_quota` or `maybe_monthly_quota`. `null` if Qentrah took the credential. */
  error: string | null;
  isAnswered: boolean;
}

interface CheckNote {
  at: number;
  error: string | null;
  /** The serial of the credential that was in use afterwards. The result says nothing of another. */
  credential?: number;
  answeredAt?: number;
}

export interface WaitingEvent {
  id: string;
  type: string;
  /** Only for `records.changed`. */
  resource?: string;
  at: string;
  /** How often it has been sent in vain. */
  attempts: number;
  nextAttemptAt: string;
}

/** What an overview holds beside the sealed connection. */
export interface SupportNotes {
  organizationName: string | null;
  checkedAt: string | null;
  lastCheck: { at: string; error: string | null } | null;
  rateLimitedAt: string | null;
  waitingEvents: WaitingEvent[];
  lastFailedDelivery: LastDelivery | null;
}

interface Home {
  env: Env;
  storage: DurableObjectStorage;
  organizationId: string;
  keeper(): Keeper;
  watching: Watching;
  notes: NotesRole;
}

function shown({ id, type, data, at, attempts, nextAt }: Undelivered): WaitingEvent {
  const resource = "resource" in data ? String(data.resource) : undefined;
  return { id, type, resource, at: isoTime(at), attempts, nextAttemptAt: isoTime(nextAt) };
}

/** What an organization's object does for an operator who wants to know why something has stopped. */
export class SupportRole {
  readonly #home: Home;

  constructor(home: Home) {
    this.#home = home;
  }

  async supportNotes(): Promise<SupportNotes> {
    const { storage, keeper, notes } = this.#home;
    const credential = (await keeper().connection())?.authorization.serial;
    const check = storage.kv.get<CheckNote>(KEYS.check);
    const limitedAt = credential && notes.rateLimitedAt(credential);
    return {
      organizationName: storedName(storage),
      checkedAt: check?.answeredAt ? isoTime(check.answeredAt) : null,
      lastCheck: check && check.credential === credential ? { at: isoTime(check.at), error: check.error } : null,
      rateLimitedAt: limitedAt ? isoTime(limitedAt) : null,
      waitingEvents: this.#waiting().map(shown),
      lastFailedDelivery: lastFailedDelivery(storage),
    };
  }

  async keepCheck({ error, isAnswered }: CheckResult): Promise<void> {
    const { storage, keeper } = this.#home;
    const credential = (await keeper().connection())?.authorization.serial;
    const at = Date.now();
    const answeredAt = isAnswered ? at : storage.kv.get<CheckNote>(KEYS.check)?.answeredAt;
    storage.kv.put(KEYS.check, { at, error, credential, answeredAt } satisfies CheckNote);
    await this.noteFailingDelivery(true);
  }

  /** Makes every waiting event due. The alarm sends them as always, so none is sent twice at once. */
  async sendEvents(): Promise<void> {
    const { keeper, watching } = this.#home;
    const now = Date.now();
    await keeper().change((state) =>
      state.outbox.length > 0 ? { ...state, outbox: state.outbox.map((event) => ({ ...event, nextAt: now })) } : state,
    );
    watching.retryEventsNow();
    await watching.askForTime();
    const isUntried = (): boolean => this.#waiting().some(({ nextAt }) => nextAt <= Date.now());
    for (let waits = 0; waits < SEND_WAIT.times && isUntried(); waits++) await sleep(SEND_WAIT.everyMs);
    await this.noteFailingDelivery(true);
  }

  /**
   * Tells D1 when deliveries begin or cease to fail, so that the operator can find them among all connections. With
   * `evenIfTold` it also mends a D1 that was restored or missed a write.
   */
  async noteFailingDelivery(evenIfTold = false): Promise<void> {
    const { env, storage, organizationId } = this.#home;
    const deliveryFailing = this.#waiting().some(({ attempts }) => attempts > 0);
    if (!evenIfTold && deliveryFailing === (storage.kv.get<boolean>(KEYS.failing) ?? false)) return;
    // An alarm that fails puts off its other work, so a write that D1 refuses is left for the next ring.
    await writeNotes(env, organizationId, { deliveryFailing }).then(
      () => storage.kv.put(KEYS.failing, deliveryFailing),
      () => {},
    );
  }

  #waiting(): Undelivered[] {
    const { env, keeper, watching } = this.#home;
    const ofRecords = settingsOf(env).config?.watch ? watching.waitingEvents() : [];
    return [...keeper().outbox().undelivered(), ...ofRecords];
  }
}

export const askSupport: Ask<SupportRole> = askObject;
