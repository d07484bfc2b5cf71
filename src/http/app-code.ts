import { EdgeError } from "../errors.ts";
import { type LogFields, log } from "../telemetry/log.ts";
import type { AppContext } from "./context.ts";

/** Runs a function of the app that mounts us. It is given no token, so its error is logged whole, as `event`. */
export async function runAppCode<T>(
  c: AppContext,
  event: string,
  fields: LogFields,
  run: () => T | Promise<T>,
): Promise<T> {
  try {
    return await run();
  } catch (thrown) {
    let error = String((thrown instanceof Error && thrown.stack) || thrown);
    if (thrown instanceof Error && thrown.cause !== undefined) error += `\nCaused by: ${thrown.cause}`;
    // It may quote the request, and the callback's URL holds these.
    for (const name of ["code", "state"]) {
      const value = c.req.query(name);
      if (value) error = error.replaceAll(value, `[${name}]`);
    }
    log("error", event, { ...fields, error });
    // Its text could pass for one of our own storage faults, such as a missing table.
    throw thrown instanceof EdgeError ? thrown : new EdgeError("unavailable");
  }
}
