import { parseSettings } from "../../config.ts";
import { EDITION_NAMES, type EditionName, editions } from "../../editions/index.ts";
import { UsageError } from "../command-error.ts";

export function parsePort(text: string): number {
  const port = /^\d+$/.test(text) ? Number(text) : 0;
  if (port < 1 || port > 65535) throw new UsageError("--port must be a number from 1 to 65535.");
  return port;
}

/** Takes every spelling that the setting takes. */
export function parseEdition(text: string | undefined): EditionName {
  const parsed = parseSettings({ QENTRAH_EDITION: text });
  const isBad = !parsed.ok && parsed.problems.some(({ setting }) => setting === "QENTRAH_EDITION");
  const name = EDITION_NAMES.find((known) => editions[known] === parsed.edition);
  if (isBad || !name) throw new UsageError(`--edition must be one of ${EDITION_NAMES.join(", ")}.`);
  return name;
}
