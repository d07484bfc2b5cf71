import { env } from "cloudflare:workers";
import { API_ROOT, addressOf } from "./api/addresses.ts";
import { openApiText } from "./api/openapi.ts";
import { type Config, settingsOf } from "./config.ts";
import { parseInput } from "./qentrah/input.ts";
import { operationsOf } from "./qentrah/operations.ts";
import { kindOf, log } from "./telemetry/log.ts";
import { applyQuery } from "./workspace/list-query.ts";
import { newSearchIndex } from "./workspace/search.ts";

/* Cloudflare gives start-up a second of CPU, and a request on the free plan 10 ms. So one-off work is done here. */

function rehearseQuery({ qentrah }: Config): void {
  const list = operationsOf(qentrah.edition).find(({ kind }) => kind === "list");
  if (!list) return;
  const rows = ["Sample", "عيّنة"].map((name) => ({ name: `${name} 1` }));
  applyQuery(list, parseInput(list, { search: "1", sort: "name" }), { rows, index: newSearchIndex() });
}

export function warmUp(): void {
  const { config } = settingsOf(env);
  if (!config) return;
  addressOf(config.qentrah.edition, API_ROOT);
  openApiText(config);
  rehearseQuery(config);
  if (!config.agentAccess) return;
  // It needs no I/O, so it is over before start-up is.
  import("./mcp/server.ts")
    .then(({ rehearse }) => rehearse(config))
    .catch((thrown: unknown) => log("warn", "start_up.failed", { kind: kindOf(thrown) }));
}
