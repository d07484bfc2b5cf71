import type { QentrahClient } from "../client/index.ts";

export type Row = Record<string, unknown>;

/** What the panels of one organization share while it is on show. */
export interface Visit {
  client: QentrahClient;
  /** Aborts when the page moves on, or the connection turns out not to work. */
  signal: AbortSignal;
  may(scope: string): boolean;
  /** Says that Qentrah has just answered, so the connection works. */
  reached(): void;
  /** A panel's `failure`. An error that concerns the whole connection is shown once, for all panels. */
  failure(scope?: string): (thrown: unknown, retry: () => void) => Node | undefined;
}

interface Reader {
  list(
    query: object,
    options: { signal: AbortSignal },
  ): Promise<{ data: Row[]; meta?: { scanned: number; matched: number; partial: boolean } }>;
  get(id: string, options: { signal: AbortSignal }): Promise<{ data: Row }>;
}

/** The client has methods for any name, and which names there are is known only when the page is served. */
export function readerOf({ client }: Visit, resource: string): Reader {
  return (client as unknown as Record<string, Reader>)[resource] as Reader;
}
