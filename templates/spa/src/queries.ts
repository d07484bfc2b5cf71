import { focusManager, MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";
import { QentrahError } from "qentrah-edge/client";

/** Such a failure says nothing about what this person may see. */
export function isPassing(error: Error): boolean {
  return error instanceof QentrahError && error.action === "retry";
}

let lastWriteAt = 0;

/** Pass it to every read, to spare Qentrah's quota. It accepts 30 seconds of age, but nothing from before a write. */
export function maxAge(): number {
  return Math.max(0, Math.min(30, Math.floor((Date.now() - lastWriteAt) / 1000)));
}

export const queries: QueryClient = new QueryClient({
  // Offline, a read waits for the connection. A write fails at once, so that none is sent by surprise later.
  defaultOptions: { queries: { retry: false, staleTime: 30_000 }, mutations: { networkMode: "always" } },
  queryCache: new QueryCache({
    // A refused read may mean that the connection or the sign-in has ended.
    onError(error, { queryKey }) {
      if (queryKey[0] !== "session" && !isPassing(error)) void queries.invalidateQueries({ queryKey: ["session"] });
    },
  }),
  mutationCache: new MutationCache({
    // Also after a failure, since a write that Qentrah did not confirm may have been made.
    onSettled(_, error) {
      if (error instanceof QentrahError && error.fields) return;
      lastWriteAt = Date.now();
      void queries.cancelQueries().then(() => queries.invalidateQueries());
    },
  }),
});

// The library notices a return from another tab, but not from another window, which may have signed in or out too.
window.addEventListener("focus", () => focusManager.onFocus());
