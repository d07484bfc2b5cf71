import type { ChildProcess } from "node:child_process";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";

/** Lines that would bury the project's own. wrangler has no log level that shows `console.log` without them. */
const LEFT_OUT = [
  /^$/,
  /^Your Worker has access to the following bindings/,
  /^Binding {2,}Resource/,
  // A row of that table, which also shows the start of each secret.
  /^env\.\S+ .* {2,}\S/,
  /^\[wrangler:info\]/,
  // workerd notes this when an alarm that was due is moved, as after the sandbox has aged a consent.
  /NOSENTRY SQLite alarm handler canceled/,
  /^\{"level":"info","event":"request"/,
];

/** Shows what the server and the Worker print. A line may quote a request, so queries are taken out. */
export function relayOutput({ stdout, stderr }: ChildProcess): void {
  for (const input of [stdout, stderr]) {
    if (!input) continue;
    createInterface({ input }).on("line", (line) => {
      const plain = stripVTControlCharacters(line);
      if (!LEFT_OUT.some((pattern) => pattern.test(plain))) console.error(line.replace(/\?\S*=\S*/g, "?..."));
    });
  }
}
