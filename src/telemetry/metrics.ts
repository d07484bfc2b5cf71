export const METRICS = {
  http_request_total: "Requests answered.",
  http_request_duration_seconds: "Time until the headers of the answer.",
  http_request_rate_limit_requests_total: "Requests checked against a rate limit.",
  oauth_authorization_requests_total: "People sent to Qentrah to authorize.",
  oauth_token_exchanges_total: "Authorization codes presented to Qentrah.",
  oauth_token_exchange_duration_seconds: "Time taken by a code exchange.",
  api_key_checks_total: "API keys given by a person or an operator.",
  token_refresh_attempts_total: "Refresh tokens presented to Qentrah.",
  token_refresh_duration_seconds: "Time taken by a refresh.",
  mcp_tool_calls_total: "MCP tool calls.",
  oauth_server_authorizations_total: "Requests of apps for a person's consent, by how they ended.",
  oauth_server_token_grants_total: "Requests to our own token endpoint.",
  dcr_registrations_total: "Dynamic client registrations.",
  watch_looks_total: "Polls of one resource of one organization, by their result.",
  watch_changes_total: "Records that a poll found created, updated or deleted.",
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
  count(name: CounterName, labels?: Labels, amount?: number): void;
  observe(name: HistogramName, labels: Labels, milliseconds: number): void;
  countRequest(method: string, route: string, status: number, milliseconds: number): void;
}

function observeIn(values: number[], milliseconds: number): void {
  const seconds = milliseconds / 1000;
  const bucket = BUCKETS.findIndex((bound) => seconds <= bound);
  add(values, bucket, 1);
  add(values, BUCKETS.length, seconds);
}

/** The series that each route last used. Its requests are mostly alike, and building their keys is the costly part. */
const lastOfRoute = new Map<string, { method: string; status: number; total: number[]; duration: number[] }>();

const recording: Meter = {
  count: (name, labels = {}, amount = 1) => add(series(name, labels, 1), 0, amount),
  observe: (name, labels, milliseconds) => observeIn(series(name, labels, BUCKETS.length + 1), milliseconds),
  countRequest(method, route, status, milliseconds) {
    let last = lastOfRoute.get(route);
    if (last?.method !== method || last.status !== status) {
      const labels = { method, route, status_code: status };
      const duration = series("http_request_duration_seconds", labels, BUCKETS.length + 1);
      last = { method, status, total: series("http_request_total", labels, 1), duration };
      lastOfRoute.set(route, last);
    }
    add(last.total, 0, 1);
    observeIn(last.duration, milliseconds);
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
  lastOfRoute.clear();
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
