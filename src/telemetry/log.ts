import { storageFaultOf } from "../errors.ts";

/** Only scalars: an error object from a library may hold tokens or bound values. */
export type LogFields = Record<string, string | number | boolean | null | undefined>;

/** One JSON line, which also keeps a line break in a value from forging another entry. */
export function log(level: "info" | "warn" | "error", event: string, fields: LogFields = {}): void {
  console[level](JSON.stringify({ level, event, ...fields }));
}

/** Which fault of storage a thrown value is, or else its class. Nothing else of it is safe to log. */
export function kindOf(thrown: unknown): string {
  return storageFaultOf(thrown) ?? (thrown instanceof Error ? thrown.name : typeof thrown);
}

export function logObjectFailure(thrown: unknown): void {
  log("error", "object.failed", { kind: kindOf(thrown) });
}
