import { focusManager, MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";
import { QentrahError } from "qentrah-edge/client";

/** Such a failure says nothing about what this person may see. */
export function isPassing(error: Error): boolean {
  return error instanceof QentrahError && error.action === "retry";
}

/** When this tab last wrote to each resource. */
const writtenAt = new Map<string, number>();

/** Pass it to every read, to spare Qentrah's quota. It accepts 30 seconds of age, but nothing from before a write. */
export function maxAge(resource: string): number {
  const seconds = Math.floor((Date.now() - (writtenAt.get(resource) ?? 0)) / 1000);
  return Math.max(0, Math.min(30, seconds));
}

/** Call it after a write that failed too, since one that Qentrah did not confirm may have been made. */
export async function reloadAfterWrite(organizationId: string, resource: string): Promise<void> {
  writtenAt.set(resource, Date.now());
  await queries.cancelQueries({ queryKey: [organizationId, resource] });
  await queries.invalidateQueries({ queryKey: [organizationId, resource] });
}

/** A refusal may mean that the connection or the sign-in has ended. */
function checkSession(error: Error): void {
  if (!isPassing(error)) void queries.invalidateQueries({ queryKey: ["session"] });
}

export const queries: QueryClient = new QueryClient({
  // Offline, a read waits for the connection. A write fails at once, so that none is sent by surprise later.
  defaultOptions: { queries: { retry: false, staleTime: 30_000 }, mutations: { networkMode: "always" } },
  queryCache: new QueryCache({ onError: (error, { queryKey }) => queryKey[0] !== "session" && checkSession(error) }),
  mutationCache: new MutationCache({ onError: checkSession }),
});

// The library notices a return from another tab, but not from another window, which may have signed in or out too.
window.addEventListener("focus", () => focusManager.onFocus());
