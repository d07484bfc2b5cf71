import type { Clash } from "../clash.ts";
import { CommandError } from "../command-error.ts";

export const NOT_DEPLOYED = "The Worker was not deployed.";

export function refuse(clash: Clash | undefined): void {
  if (clash) throw new CommandError(`Nothing was changed. ${clash.text}\n${clash.cure}`);
}
