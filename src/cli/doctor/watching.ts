import type { Config } from "../../config.ts";
import { operationsOf } from "../../qentrah/operations.ts";
import { SECOND } from "../../time.ts";
import { callsPerMonth, KEY_CALLS_PER_HOUR, KEY_CALLS_PER_MONTH, WATCH_CALLS_PER_HOUR } from "../../watch/quota.ts";
import { type Finding, ok, warning } from "./findings.ts";

function figure(count: number): string {
  return count.toLocaleString("en");
}

/** What watching costs each organization at Qentrah. */
export function checkWatching({ watch, qentrah }: Config): Finding[] {
  if (!watch) return [];
  const { edition, methods, scopes } = qentrah;
  const { resources } = watch;
  const { overConsent, overKey, forLongLists } = callsPerMonth(watch);
  const calls = methods.includes("oauth") ? overConsent : overKey;
  const findings = [
    ok(
      `Watching ${resources.join(", ")} makes about ${figure(calls)} calls a month to Qentrah for each organization, and about ${figure(forLongLists)} more if its lists are long and keep changing.`,
    ),
  ];

  /** The least WATCH_SECONDS at which the polls of a month make no more than so many calls. */
  const secondsFor = (monthly: number): number =>
    Math.ceil(callsPerMonth({ resources, everyMs: SECOND }).overConsent / monthly);
  if (methods.includes("api_key") && overKey < overConsent) {
    const text = `That would spend too much of a key's quota of ${figure(KEY_CALLS_PER_HOUR)} calls an hour, so watching over a key is slowed to ${WATCH_CALLS_PER_HOUR}.`;
    findings.push(warning(text, `Raise WATCH_SECONDS to ${secondsFor(overKey)} or more, or watch fewer resources.`));
  }
  // Only the edition that takes nothing but keys has a monthly quota.
  if (!edition.oauth && KEY_CALLS_PER_MONTH.some((quota) => overKey > quota / 2)) {
    const text = `A key's quota is ${KEY_CALLS_PER_MONTH.map(figure).join(" or ")} calls a month on most plans, and once watching has spent it, Qentrah refuses people too.`;
    const choices = KEY_CALLS_PER_MONTH.map((quota) => `${secondsFor(quota / 2)} for a quota of ${figure(quota)}`);
    findings.push(warning(text, `To leave them about half, set WATCH_SECONDS to at least ${choices.join(", or ")}.`));
  }

  for (const { kind, resource, scope } of operationsOf(edition)) {
    if (kind !== "list" || !resources.includes(resource) || scopes.includes(scope)) continue;
    const text = `WATCH lists ${resource}, which is skipped for an organization that lacks the scope ${scope}.`;
    findings.push(warning(text, "Add that scope to QENTRAH_SCOPES."));
  }
  return findings;
}
