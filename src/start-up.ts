import { env } from "cloudflare:workers";
import { API_ROOT, addressOf } from "./api/addresses.ts";
import { openApiText } from "./api/openapi.ts";
import { type Config, settingsOf } from "./config.ts";
import { LANGUAGES } from "./language/languages.ts";
import { wordsIn } from "./language/words.ts";
import { parseInput } from "./qentrah/input.ts";
import { operationsOf } from "./qentrah/operations.ts";
import { kindOf, log } from "./telemetry/log.ts";
import { applyQuery } from "./workspace/list-query.ts";
import { newSearchIndex } from "./workspace/search/index.ts";

/* Cloudflare gives start-up a second of CPU, and a request on the free plan 10 ms. So one-off work is done here. */

function rehearseQuery({ qentrah }: Config): void {
  const list = operationsOf(qentrah.edition).find(({ kind }) => kind === "list");
  if (!list) return;
  const rows = ["Sample", "عيّنة"].map((name) => ({ name: `${name} 1` }));
  applyQuery(list, parseInput(list, { search: "1", sort: "name" }), { rows, index: newSearchIndex() });
}

/** The first use of a locale loads its data. */
function loadLanguages(): void {
  for (const language of LANGUAGES) {
    wordsIn(language);
    new Intl.PluralRules(language).select(1);
    new Intl.NumberFormat(language).format(1);
  }
}

export function warmUp(): void {
  const { config } = settingsOf(env);
  if (!config) return;
  addressOf(config.qentrah.edition, API_ROOT);
  openApiText(config);
  rehearseQuery(config);
  loadLanguages();
  if (!config.agentAccess) return;
  // It needs no I/O, so it is over before start-up is.
  import("./mcp/server.ts")
    .then(({ rehearse }) => rehearse(config))
    .catch((thrown: unknown) => log("warn", "start_up.failed", { kind: kindOf(thrown) }));
}
