import { fill, loading } from "./dom.ts";
import { problem } from "./problem.ts";

/** What the panels of one organization share while it is on show. */
export interface Visit {
  /** Aborts when the page moves on to another organization, or signs out. */
  signal: AbortSignal;
  /** True if the error concerns the whole connection, and so has been shown once for all panels. */
  escalate(thrown: unknown): boolean;
  /** Says that Qentrah has just answered, so the connection works. */
  reached(): void;
}

interface Panel {
  /** As in "Loading clients…". */
  what: string;
  area: HTMLElement;
  heading: HTMLElement;
  content(signal: AbortSignal): Promise<Node[]>;
  onFailure?(): void;
}

/** Gives the function that loads an area. Each area fails alone, and only its latest load may draw. */
export function panel(visit: Visit, { what, area, heading, content, onFailure }: Panel): () => Promise<void> {
  let latest: AbortController | undefined;
  visit.signal.addEventListener("abort", () => latest?.abort());
  area.replaceChildren(loading(what));

  function retry(): void {
    fill(area, heading, loading(what));
    void load();
  }

  async function load(): Promise<void> {
    if (visit.signal.aborted) return;
    latest?.abort();
    latest = new AbortController();
    const { signal } = latest;
    area.ariaBusy = "true";
    try {
      const nodes = await content(signal);
      if (signal.aborted) return;
      fill(area, heading, ...nodes);
    } catch (thrown) {
      if (signal.aborted || visit.escalate(thrown)) return;
      onFailure?.();
      fill(area, heading, problem(thrown, retry));
    }
    area.ariaBusy = null;
  }
  return load;
}
