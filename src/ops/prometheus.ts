import type { AppContext } from "../http/context.ts";
import { BUCKETS, METRICS, type Samples } from "../telemetry/metrics.ts";
import { readTotals } from "../telemetry/totals.ts";
import { countByStatus } from "../vault/rows.ts";
import { STATUSES, type Status } from "../vault/rules/connection.ts";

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

function connectionLines(counts: Partial<Record<Status, number>>): string[] {
  return [
    "# HELP connections Organizations by the status of their connection.",
    "# TYPE connections gauge",
    ...STATUSES.map((status) => line("connections", `status="${status}",`, counts[status] ?? 0)),
  ];
}

/** The Prometheus text format. While D1 is down the gauge is left out, and the counters still come. */
export async function metrics(c: AppContext): Promise<Response> {
  const [totals, gauge] = await Promise.all([readTotals(c.env), countByStatus(c.env).then(connectionLines, () => [])]);
  const lines = [...Object.entries(METRICS).flatMap(([name, help]) => familyLines(name, help, totals)), ...gauge];
  return c.body(`${lines.join("\n")}\n`, 200, { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" });
}
