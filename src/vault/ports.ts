import type { Opened } from "../platform/sealing.ts";
import type { RefreshOutcome } from "../qentrah/token-answers.ts";
import type { LogFields } from "../telemetry/log.ts";
import type { Approval, Connection, Terms } from "./rules/connection.ts";
import type { StoredConnection } from "./rules/upgrade.ts";

/** A connection as both stores hold it. */
export interface SealedConnection {
  version: number;
  keyId: string;
  sealed: string;
}

/** Everything outside the vault's own logic. The Durable Object supplies the real ones. */
export interface Ports {
  organizationId: string;
  terms: Terms;
  now(): number;
  random(): number;
  log(level: "info" | "warn" | "error", event: string, fields?: LogFields): void;
  /** Lets work finish that no caller waits for. */
  defer(work: Promise<unknown>): void;
  /** Waits for work for about a second at most, and never fails. */
  waitBriefly(work: Promise<unknown>): Promise<void>;
  /** Asks for `reconcile` at this time, and no longer at the earlier one. It may be `Infinity`. */
  wakeAt(time: number): Promise<void>;
  seal(state: Connection): Promise<SealedConnection>;
  open(copy: SealedConnection): Promise<Opened<StoredConnection>>;
  /** The object's own storage. */
  local: {
    read(): Promise<SealedConnection | null>;
    /** Resolves when the copy is durable. */
    write(copy: SealedConnection): Promise<void>;
    erase(): Promise<void>;
  };
  /** D1. A write or an erase leaves a higher version alone. */
  mirror: {
    read(): Promise<SealedConnection | null>;
    write(copy: SealedConnection, state: Connection): Promise<void>;
    erase(version: number): Promise<void>;
  };
  /**
   * Whether another organization's connection depends on this user's tokens. If none does, they all give up that user's
   * spares. Throws when that cannot be known.
   */
  userHasOthers(user: string): Promise<boolean>;
  /** Whether this is known to be the user's only organization. It asks nobody. */
  userIsAlone(user: string): boolean;
  /** When and under which credential each live grant was approved. A personal key is kept while a grant uses it. */
  approvals(): Approval[];
  isReachable(): Promise<boolean>;
  refresh(refreshToken: string, type: "proactive" | "reactive"): Promise<RefreshOutcome>;
  revoke(refreshToken: string): Promise<void>;
  /** Makes a call to Qentrah with the organization's credential, and with the next if that is refused. It never fails. */
  confirm(): Promise<unknown>;
  /** Events are queued only while there is one. */
  hasWebhook: boolean;
  /** Is told what the object holds when it wakes, and then of each change once that is stored. */
  changed(state: Connection | null): void;
}
