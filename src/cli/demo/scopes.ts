import type { Edition } from "../../editions/edition.ts";
import { readLocalSettings } from "../doctor/dev-vars.ts";
import { scopesOf } from "../scopes.ts";
import { isSet } from "../settings-rules.ts";
import type { Source } from "./source.ts";

export interface Scopes {
  /** The value for QENTRAH_SCOPES. */
  value: unknown;
  /** Tells the developer which they are. */
  note: string;
}

/** The project's own, as `npm run dev` would read them, so that the demo refuses what production will. */
export function scopesFor(source: Source, edition: Edition): Scopes {
  const { vars = {} } = source.read();
  const own = source.kind !== "own" && readLocalSettings({ vars, envName: source.envName }).values.QENTRAH_SCOPES;
  if (own && isSet(own)) {
    return {
      value: own,
      note: `It asks for your QENTRAH_SCOPES: ${[own].flat().join(" ")}\nAfter a change to them, connect again.`,
    };
  }
  return {
    value: scopesOf(edition).join(" "),
    note: `It asks for every scope. Unless you set QENTRAH_SCOPES, production asks only for: ${edition.defaultScopes.join(" ")}`,
  };
}
