import { useEffect } from "react";

/** Calls `action` whenever this tab or its window comes back to the front, since another may have signed in or out. */
export function useWhenInFront(action: (() => void) | undefined): void {
  useEffect(() => {
    const listening = new AbortController();
    const act = (): void => {
      if (document.visibilityState === "visible") action?.();
    };
    // The last is for a page that the Back button revives.
    for (const name of ["visibilitychange", "focus", "pageshow"]) {
      window.addEventListener(name, act, { signal: listening.signal });
    }
    return () => listening.abort();
  }, [action]);
}
