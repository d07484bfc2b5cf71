import type { Method } from "../../editions/edition.ts";
import type { EditionName } from "../../editions/index.ts";
import { scopesOf } from "../scopes.ts";
import { type Finding, warning } from "./findings.ts";
import { editionNamed } from "./identify.ts";

export function checkScopes(scopes: string[], editionName: EditionName, methods: readonly Method[]): Finding[] {
  const edition = editionNamed(editionName);
  const findings: Finding[] = [];
  const takesOffline = methods.includes("oauth") && !edition.oauth?.refusedScopes.includes("offline_access");
  if (takesOffline && !scopes.includes("offline_access")) {
    const text = "The scopes lack offline_access, so each connection ends with its first token, within an hour.";
    findings.push(warning(text, "Add it to QENTRAH_SCOPES."));
  }
  const known = scopesOf(edition);
  const useless = scopes.filter((scope) => scope.includes(":") && !known.includes(scope));
  if (useless.length > 0) {
    const text = `No route of the edition ${editionName} uses ${useless.join(" or ")}.`;
    findings.push(warning(text, `Choose QENTRAH_SCOPES from: ${known.join(" ")}`));
  } else if (["asset:", "property:"].every((kind) => scopes.some((scope) => scope.startsWith(kind)))) {
    const text = "Qentrah's early builds refuse asset scopes, and its later ones property scopes.";
    findings.push(warning(text, "Outside the demo, keep only one of the two kinds in QENTRAH_SCOPES."));
  }
  return findings;
}
