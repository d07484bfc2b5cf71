import { type CallOptions, QentrahError } from "qentrah-edge/client";
import { useCallback, useEffect, useRef, useState } from "react";
import { useWhenInFront } from "./useWhenInFront.ts";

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
      // A passing failure keeps the last value, and with it whatever was typed into the page. A refusal removes it.
      (error) => signal.aborted || setState(({ value }) => ({ error, value: isPassing(error) ? value : undefined })),
    );
  }, [load]);

  useEffect(() => {
    reload();
    return () => running.current?.abort();
  }, [reload]);

  useWhenInFront(state.error && reload);

  return { ...state, reload };
}

function isPassing(error: unknown): boolean {
  return error instanceof QentrahError && error.action === "retry";
}
