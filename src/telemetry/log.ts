import { EdgeError, storageFaultOf } from "../errors.ts";

/** Only scalars: an error object from a library may hold tokens or bound values. */
export type LogFields = Record<string, string | number | boolean | null | undefined>;

/** One JSON line, which also keeps a line break in a value from forging another entry. */
export function log(level: "info" | "warn" | "error", event: string, fields: LogFields = {}): void {
  console[level](JSON.stringify({ level, event, ...fields }));
}

/** Which fault of storage a thrown value is, or else its class. */
export function kindOf(thrown: unknown): string {
  return storageFaultOf(thrown) ?? (thrown instanceof Error ? thrown.name : typeof thrown);
}

/** Sentences of the JavaScript engine and of Hono that name only code. Any other message may quote a secret. */
const HARMLESS_MESSAGES: readonly RegExp[] = [
  /^Cannot (read|set) properties of (undefined|null)( \((reading|setting) '\w{1,20}'\))?/,
  /^[\w$.]{1,60} is not (a function|a constructor|defined|iterable)/,
  /^This context has no \w+/,
  /^Can't modify immutable headers/,
  /^Cannot perform I\/O on behalf of a different request/,
  /^Too many (subrequests|API requests)/,
];
const MAX_FRAMES = 6;

/** Where in the code an error was made. A stack begins with the message, which is cut off first. */
function framesOf({ stack = "", message }: Error): string | undefined {
  const start = stack.indexOf(message);
  if (start < 0) return undefined;
  const frames = stack.slice(start + message.length).match(/(?<=^ +at ).+/gm);
  return frames?.slice(0, MAX_FRAMES).join(" < ");
}

/** All that is safe to log about an error that we did not expect. One of our own speaks for itself. */
export function causeOf(thrown: unknown): LogFields {
  if (thrown instanceof EdgeError) return {};
  if (!(thrown instanceof Error)) return { kind: kindOf(thrown) };
  const detail = HARMLESS_MESSAGES.map((sentence) => sentence.exec(thrown.message)?.[0]).find(Boolean);
  const causedBy = thrown.cause === undefined ? undefined : kindOf(thrown.cause);
  return { kind: kindOf(thrown), detail, causedBy, at: framesOf(thrown) };
}

export function logObjectFailure(thrown: unknown): void {
  log("error", "object.failed", causeOf(thrown));
}
