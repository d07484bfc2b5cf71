import { fill } from "./dom.ts";
import { loading } from "./notices.ts";

interface Panel {
  /** Aborts when the panel is no longer on show. */
  signal: AbortSignal;
  area: HTMLElement;
  heading: HTMLElement;
  content(signal: AbortSignal): Promise<Node[]>;
  /** What stands in its place after an error, or nothing if the error has been shown for the whole page. */
  failure(thrown: unknown, retry: () => void): Node | undefined;
}

/** Gives the function that loads an area. Each area fails alone, and only its latest load may draw. */
export function panel({ signal: shown, area, heading, content, failure }: Panel): () => Promise<void> {
  let latest: AbortController | undefined;
  shown.addEventListener("abort", () => {
    latest?.abort();
    area.ariaBusy = null;
  });
  area.replaceChildren(loading());

  function retry(): void {
    fill(area, heading, loading());
    void load();
  }

  async function load(): Promise<void> {
    if (shown.aborted) return;
    latest?.abort();
    latest = new AbortController();
    const { signal } = latest;
    area.ariaBusy = "true";
    try {
      const nodes = await content(signal);
      if (signal.aborted) return;
      fill(area, heading, ...nodes);
    } catch (thrown) {
      if (signal.aborted) return;
      const standIn = failure(thrown, retry);
      if (standIn) fill(area, heading, standIn);
    }
    area.ariaBusy = null;
  }
  return load;
}
