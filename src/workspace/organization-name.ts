import type { Env } from "../platform/env.ts";
import { type Ask, askObject } from "../platform/objects.ts";
import { me } from "../qentrah/operations.ts";
import { DAY, MINUTE, withDeadline } from "../time.ts";
import type { FormerSessions } from "../vault/former-sessions.ts";
import type { Keeper } from "../vault/keeper.ts";
import { writeNotes } from "../vault/note-rows.ts";
import type { Holder } from "../vault/rules/admission.ts";
import type { Connection } from "../vault/rules/connection.ts";
import { fold } from "./search/fold.ts";

const KEY = "name/1";
/** A key may have as few as 1,000 calls a month, and organizations are seldom renamed. */
const ASK_EVERY_MS = 7 * DAY;
const FIRST_RETRY_MS = 5 * MINUTE;
/** Only the very first /session of an organization waits, so that its owner sees what they have connected. */
const FIRST_WAIT_MS = 500;

interface NameNote {
  name: string | null;
  /** The serial of the credential that was in use at the last ask. Another one is asked with at once. */
  credential: number;
  askAt: number;
  /** The asks since Qentrah last gave the name. */
  unanswered: number;
}

const NOT_ASKED: NameNote = { name: null, credential: 0, askAt: 0, unanswered: 0 };

export function storedName(storage: DurableObjectStorage): string | null {
  return storage.kv.get<NameNote>(KEY)?.name ?? null;
}

/** A purged connection leaves nothing that says whose it was. */
export function forgetNameIfPurged(storage: DurableObjectStorage, state: Connection | null): void {
  if (state?.purged) storage.kv.delete(KEY);
}

interface Home {
  env: Env;
  ctx: DurableObjectState;
  organizationId: string;
  keeper(): Keeper;
  formerSessions: FormerSessions;
  /** Has Qentrah judge the organization's credential. An answer with the name comes back through `keepName`. */
  confirm(): Promise<unknown>;
}

/** Keeps the organization's name, which only Qentrah's `/me` gives. No sign-in and no read asks for it. */
export class NameRole {
  readonly #home: Home;

  constructor(home: Home) {
    this.#home = home;
  }

  /** For /session. It is `null` for anyone but the team's members and the connection's present or former sessions. */
  async nameFor(holder: Holder): Promise<string | null> {
    const { ctx, keeper, formerSessions } = this.#home;
    const state = await keeper().connection();
    if (!state || !formerSessions.belongs(state, holder)) return null;
    if ((await keeper().standing(holder)).ok && this.#isDue(state)) {
      const isFirst = this.#note().credential === 0;
      const asking = this.#ask(state).catch(() => {});
      ctx.waitUntil(asking);
      if (isFirst) await withDeadline(FIRST_WAIT_MS, asking).catch(() => {});
    }
    return this.#note().name;
  }

  /** For the sweep, which has found no name in D1. */
  async learnName(): Promise<void> {
    const state = await this.#home.keeper().connection();
    if (!state || state.purged) return;
    if (this.#isDue(state)) await this.#ask(state);
    await this.#copyToDatabase();
  }

  /** Qentrah has just given this name. */
  async keepName(name: string): Promise<void> {
    const state = await this.#home.keeper().connection();
    if (!state || state.purged) return;
    this.#keep({ name, credential: state.authorization.serial, askAt: Date.now() + ASK_EVERY_MS, unanswered: 0 });
    // After a failure, the sweep makes up for a first name, and the next answer for a changed one.
    await this.#copyToDatabase().catch(() => {});
  }

  #isDue({ status, authorization }: Connection): boolean {
    const { credential, askAt } = this.#note();
    const works = status === "connected" || status === "paused";
    return works && (credential !== authorization.serial || Date.now() >= askAt);
  }

  /** The ask is noted first, so that callers who come together, and a Qentrah that fails, cost the quota little. */
  async #ask({ authorization: { serial, scopes, endsAt } }: Connection): Promise<void> {
    const last = this.#note();
    const unanswered = last.credential === serial ? last.unanswered : 0;
    // The vault itself asks about a consent whose days are over, and that answer has the name too.
    const mayAsk = scopes.includes(me.scope) && Date.now() < (endsAt ?? Infinity);
    const pause = mayAsk ? Math.min(FIRST_RETRY_MS * 4 ** unanswered, ASK_EVERY_MS) : ASK_EVERY_MS;
    this.#keep({ name: last.name, credential: serial, askAt: Date.now() + pause, unanswered: unanswered + 1 });
    if (mayAsk) await this.#home.confirm();
  }

  #copyToDatabase(): Promise<void> {
    const { env, organizationId } = this.#home;
    const { name, askAt } = this.#note();
    return writeNotes(env, organizationId, name === null ? { askNameAt: askAt } : { name, foldedName: fold(name) });
  }

  #note(): NameNote {
    return this.#home.ctx.storage.kv.get<NameNote>(KEY) ?? NOT_ASKED;
  }

  #keep(note: NameNote): void {
    this.#home.ctx.storage.kv.put(KEY, note);
  }
}

export const askName: Ask<NameRole> = askObject;
