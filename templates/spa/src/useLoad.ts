import type { CallOptions } from "qentrah-edge/client";
import { useCallback, useEffect, useRef, useState } from "react";

export interface Loaded<Value> {
  value?: Value;
  error?: Error;
  reload(): void;
}

/** Calls `load`, and again whenever it changes, so give it a stable function. The last value stays meanwhile. */
export function useLoad<Value>(load: (options: CallOptions) => Promise<Value>): Loaded<Value> {
  const [state, setState] = useState<{ value?: Value; error?: Error }>({});
  const running = useRef<AbortController>(undefined);

  const reload = useCallback(() => {
    // Aborting keeps a slow answer from replacing a newer one.
    running.current?.abort();
    running.current = new AbortController();
    const { signal } = running.current;
    load({ signal }).then(
      (value) => signal.aborted || setState({ value }),
      (error) => signal.aborted || setState({ error }),
    );
  }, [load]);

  useEffect(() => {
    reload();
    return () => running.current?.abort();
  }, [reload]);

  return { ...state, reload };
}
