import type { z } from "zod";
import { CommandError } from "../command-error.ts";
import type { Clash } from "../environments.ts";
import { askWrangler } from "../wrangler.ts";

export const NOT_DEPLOYED = "The Worker was not deployed.";

export function refuse(clash: Clash | undefined): void {
  if (clash) throw new CommandError(`Nothing was changed. ${clash.text}\n${clash.cure}`);
}

/** Notices, such as the one about a proxy, may come before the JSON. */
export async function askJson<T>(args: string[], shape: z.ZodType<T>, failure: string): Promise<T> {
  const printed = await askWrangler([...args, "--json"], { failure });
  try {
    return shape.parse(JSON.parse(printed.slice(printed.search(/^[[{]/m))));
  } catch {
    throw new CommandError(`wrangler's answer could not be read. ${failure}`);
  }
}
