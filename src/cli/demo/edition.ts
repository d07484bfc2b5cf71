import { parseSettings } from "../../config.ts";
import { EDITION_NAMES, type EditionName, editions } from "../../editions/index.ts";
import { UsageError } from "../command-error.ts";

/** Takes every spelling that the setting takes. */
export function parseEdition(text: string | undefined): EditionName {
  const parsed = parseSettings({ QENTRAH_EDITION: text });
  const isBad = !parsed.ok && parsed.problems.some(({ setting }) => setting === "QENTRAH_EDITION");
  const name = EDITION_NAMES.find((known) => editions[known] === parsed.edition);
  if (isBad || !name) throw new UsageError(`--edition must be one of ${EDITION_NAMES.join(", ")}.`);
  return name;
}
