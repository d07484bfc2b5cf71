export const METRICS = {
  http_request_total: "Requests answered.",
  http_request_duration_seconds: "Time until the headers of the answer.",
  http_request_rate_limit_requests_total: "Requests checked against a rate limit.",
  oauth_authorization_requests_total: "People sent to Qentrah to authorize.",
  oauth_token_exchanges_total: "Authorization codes presented to Qentrah.",
  oauth_token_exchange_duration_seconds: "Time taken by a code exchange.",
  token_refresh_attempts_total: "Refresh tokens presented to Qentrah.",
  token_refresh_duration_seconds: "Time taken by a refresh.",
  mcp_tool_calls_total: "MCP tool calls.",
  dcr_registrations_total: "Dynamic client registrations.",
} as const;

export type CounterName = Extract<keyof typeof METRICS, `${string}_total`>;
export type HistogramName = Extract<keyof typeof METRICS, `${string}_seconds`>;

/** Label values come from closed sets in the source, never from a request, which bounds the number of series. */
export type Labels = Record<string, string | number>;

/** Stored totals are laid out by these bounds: other bounds need another storage key. */
export const BUCKETS: readonly number[] = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, Infinity];

/** By `name labels`. A counter is `[count]`; a histogram is one count for each bucket, then the sum. */
export type Samples = Record<string, number[]>;

let unsent = new Map<string, number[]>();

function series(name: string, labels: Labels, width: number): number[] {
  let key = `${name} `;
  for (const label in labels) key += `${label}="${labels[label]}",`;
  let values = unsent.get(key);
  if (!values) {
    values = new Array<number>(width).fill(0);
    unsent.set(key, values);
  }
  return values;
}

function add(values: number[], index: number, amount: number): void {
  values[index] = (values[index] ?? 0) + amount;
}

export interface Meter {
  count(name: CounterName, labels?: Labels): void;
  observe(name: HistogramName, labels: Labels, milliseconds: number): void;
}

const recording: Meter = {
  count: (name, labels = {}) => add(series(name, labels, 1), 0, 1),
  observe(name, labels, milliseconds) {
    const seconds = milliseconds / 1000;
    const values = series(name, labels, BUCKETS.length + 1);
    const bucket = BUCKETS.findIndex((bound) => seconds <= bound);
    add(values, bucket, 1);
    add(values, BUCKETS.length, seconds);
  },
};

/** `undefined` when metrics are off, so that `meterOf(config)?.count(...)` does not even build its labels. */
export function meterOf(config: { metricsToken: string | undefined }): Meter | undefined {
  return config.metricsToken ? recording : undefined;
}

/** Hands over what this isolate has counted since the last call. */
export function takeSamples(): Samples {
  const samples = Object.fromEntries(unsent);
  unsent = new Map();
  return samples;
}

export function returnSamples(samples: Samples): void {
  unsent = new Map(Object.entries(sumSamples(takeSamples(), samples)));
}

export function sumSamples(totals: Samples, batch: Samples): Samples {
  const sum = { ...totals };
  for (const [key, values] of Object.entries(batch)) {
    sum[key] = values.map((value, index) => value + (totals[key]?.[index] ?? 0));
  }
  return sum;
}
