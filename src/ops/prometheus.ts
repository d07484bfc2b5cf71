import type { AppContext } from "../http/context.ts";
import type { Env } from "../platform/env.ts";
import { BUCKETS, METRICS, type Samples } from "../telemetry/metrics.ts";
import { askTotals, CONNECTION_WRITES, type Gauge, readTotals } from "../telemetry/totals.ts";
import { HOUR, SECOND } from "../time.ts";
import { countConnections } from "../vault/listing.ts";
import { STATUSES } from "../vault/rules/connection.ts";
import { METHODS, tally } from "./counts.ts";

/** A count reads every row, so beyond the first few each row puts the next count off by this much. */
const MS_PER_ROW = SECOND / 2;
const FEW_ROWS = 50;

/** `labels` ends in a comma unless it is empty. */
function line(name: string, labels: string, value: number): string {
  return `${name}${labels && `{${labels.slice(0, -1)}}`} ${value}`;
}

function histogramLines(name: string, labels: string, values: number[]): string[] {
  let count = 0;
  const buckets = BUCKETS.map((bound, index) => {
    count += values[index] ?? 0;
    return line(`${name}_bucket`, `${labels}le="${bound === Infinity ? "+Inf" : bound}",`, count);
  });
  return [...buckets, line(`${name}_sum`, labels, values.at(-1) ?? 0), line(`${name}_count`, labels, count)];
}

function familyLines(name: string, help: string, totals: Samples): string[] {
  const isCounter = name.endsWith("_total");
  const samples = Object.entries(totals)
    .filter(([key]) => key.startsWith(`${name} `))
    .flatMap(([key, values]) => {
      const labels = key.slice(name.length + 1);
      return isCounter ? [line(name, labels, values[0] ?? 0)] : histogramLines(name, labels, values);
    });
  return [`# HELP ${name} ${help}`, `# TYPE ${name} ${isCounter ? "counter" : "histogram"}`, ...samples];
}

function connectionLines({ counts }: Gauge): string[] {
  return [
    "# HELP connections Organizations by the status of their connection.",
    "# TYPE connections gauge",
    ...STATUSES.map((status) => line("connections", `status="${status}",`, tally(counts, { status }))),
    "# HELP connections_by_method The same, by how they are connected.",
    "# TYPE connections_by_method gauge",
    ...METHODS.flatMap((method) =>
      STATUSES.map((status) =>
        line("connections_by_method", `method="${method}",status="${status}",`, tally(counts, { method, status })),
      ),
    ),
  ];
}

/** The connections are counted again after an hour at the latest, in case D1 was restored or news of a change was lost. */
function stillServes(gauge: Gauge, writes: number): boolean {
  const age = Date.now() - gauge.at;
  if (age < 0) return false;
  return age < (tally(gauge.counts) - FEW_ROWS) * MS_PER_ROW || (writes === gauge.writes && age < HOUR);
}

async function gaugeOf(env: Env, totals: Samples): Promise<Gauge> {
  const writes = totals[CONNECTION_WRITES]?.[0] ?? 0;
  const kept = await askTotals(env, (stub) => stub.gauge()).catch(() => null);
  if (kept && stillServes(kept, writes)) return kept;
  const gauge = { at: Date.now(), writes, counts: await countConnections(env) };
  await askTotals(env, (stub) => stub.keepGauge(gauge)).catch(() => {});
  return gauge;
}

/** The Prometheus text format. When D1 must be counted and is down, the gauges are left out. */
export async function metrics(c: AppContext): Promise<Response> {
  const totals = await readTotals(c.env);
  const gauge = await gaugeOf(c.env, totals).then(connectionLines, () => []);
  const lines = [...Object.entries(METRICS).flatMap(([name, help]) => familyLines(name, help, totals)), ...gauge];
  return c.body(`${lines.join("\n")}\n`, 200, { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" });
}
