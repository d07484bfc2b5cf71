import type { QentrahClient, ReadOptions } from "../client/index.ts";

export type Row = Record<string, unknown>;

/** In seconds. The Worker keeps a list only for a `maxAge` above 0, so a first look asks for the least that does. */
export const MAX_AGE = { refresh: 0, firstLook: 1, again: 60 };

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

export interface Listed {
  data: Row[];
  meta?: { scanned: number; matched: number; partial: boolean };
}

interface Reader {
  list(query: object, options: { signal: AbortSignal }): Promise<Listed>;
  get(id: string, options: ReadOptions): Promise<{ data: Row }>;
}

/** The client has methods for any name, and which names there are is known only when the page is served. */
export function readerOf({ client }: Visit, resource: string): Reader {
  return (client as unknown as Record<string, Reader>)[resource] as Reader;
}
