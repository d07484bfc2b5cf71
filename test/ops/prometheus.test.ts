import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { takeSamples } from "../../src/telemetry/metrics.ts";
import {
  advance,
  configure,
  connect,
  newBrowser,
  objectOf,
  probes,
  resetObject,
  sandbox,
  spyOnObjectWrites,
} from "../support/edge.ts";

async function scrape() {
  const text = await (await newBrowser().fetch("/metrics", { headers: { Authorization: "Bearer m" } })).text();
  const samples = text.split("\n").filter((line) => line && !line.startsWith("#"));
  return Object.fromEntries(
    samples.map((line) => [line.slice(0, line.lastIndexOf(" ")), Number(line.split(" ").at(-1))]),
  );
}

test("with METRICS_TOKEN unset nothing is counted or sent", async () => {
  const { browser, organization } = await connect();
  await sandbox.expireAccessTokens(organization);
  await browser.outcome();
  expect(takeSamples()).toEqual({});
  expect(probes.objectCalls.filter(({ method }) => method === "addSamples")).toEqual([]);
});

test("requests, exchanges, refreshes and connections are counted, by route pattern", async () => {
  configure({ METRICS_TOKEN: "m" });
  const { browser, organization } = await connect();
  await sandbox.expireAccessTokens(organization);
  for (const id of ["a", "b"]) await browser.call(`/api/qentrah/organizations/${organization}/clients/${id}`);
  await browser.call('/api/qentrah/x"y');
  await browser.fetch("/api/auth/qentrah/start", { headers: { "CF-Connecting-IP": "192.0.2.1" } });
  advance(241_000);
  await browser.outcome();

  const labels = 'method="GET",route="/api/qentrah/organizations/:organizationId/clients/:id",status_code="404"';
  await expect.poll(scrape).toMatchObject({
    [`http_request_total{${labels}}`]: 2,
    [`http_request_duration_seconds_count{${labels}}`]: 2,
    [`http_request_duration_seconds_bucket{${labels},le="+Inf"}`]: 2,
    'http_request_total{method="GET",route="/api/qentrah/*",status_code="404"}': 1,
    'http_request_rate_limit_requests_total{kind="start",result="allowed"}': 1,
    oauth_authorization_requests_total: 2,
    'oauth_token_exchanges_total{result="success"}': 1,
    oauth_token_exchange_duration_seconds_count: 1,
    'token_refresh_attempts_total{type="reactive",result="success"}': 1,
    'token_refresh_attempts_total{type="proactive",result="success"}': 1,
    'token_refresh_duration_seconds_count{type="reactive"}': 1,
    'connections{status="connected"}': 2,
    'connections{status="paused"}': 0,
    'connections_by_method{method="oauth",status="connected"}': 2,
    'connections_by_method{method="api_key",status="connected"}': 0,
  });
  expect(Object.keys(await scrape()).join()).not.toContain(organization);
});

test("isolates are summed, and counters outlast an outage of D1", async () => {
  configure({ METRICS_TOKEN: "m" });
  const before = (await scrape()).oauth_authorization_requests_total ?? 0;
  await objectOf("metrics:totals").addSamples({ "oauth_authorization_requests_total ": [40] });
  await newBrowser().start();
  probes.databaseDown = true;
  expect((await scrape()).oauth_authorization_requests_total).toBe(before + 41);
});

test("a batch is sent later, with no scrape and off the request's path", async () => {
  configure({ METRICS_TOKEN: "m" });
  advance(3_600_000);
  const sent = async () =>
    (await objectOf("metrics:totals").totals()).value[
      'http_request_total method="GET",route="/health",status_code="200",'
    ];
  for (let request = 0; request < 20; request++) await newBrowser().call("/health");
  await expect.poll(sent).toEqual([20]);
  expect(probes.objectCalls.length).toBeLessThan(4);
});

test("the batches of many isolates share one write, and a counter that was shown never falls", async () => {
  configure({ METRICS_TOKEN: "m" });
  advance(2 * 3_600_000);
  // An object of its own, which the timers of earlier tests do not reach.
  const [name, sample] = ["metrics:many", "dcr_registrations_total "];
  const counter = async () => (await objectOf(name).totals()).value[sample];
  const send = () => objectOf(name).addSamples({ [sample]: [1] }, true);
  const writes = await spyOnObjectWrites();
  advance(8000);
  const waits = [];
  for (let isolate = 0; isolate < 50; isolate++) waits.push((await send()).value);
  expect([waits.filter(Boolean), writes.mock.calls.filter(([, sums]) => sums[sample]).length]).toEqual([[8000], 1]);
  advance(8000);
  await objectOf(name).saveSamples();
  await resetObject(name);
  expect(await counter()).toEqual([50]);
  await send();
  expect(await counter()).toEqual([51]);
  await resetObject(name);
  expect(await counter()).toEqual([51]);
});

test("D1 is counted again only after a change, and less often the more rows it has", async () => {
  configure({ METRICS_TOKEN: "m" });
  advance(4 * 3_600_000);
  const connected = async () => (await scrape())['connections{status="connected"}'];
  const before = await connected();
  probes.queries = [];
  expect([await connected(), probes.queries]).toEqual([before, []]);

  const rows = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000)";
  await env.DB.exec(`${rows} INSERT INTO connections SELECT 'x' || i, 1, '', '', 'paused', NULL, NULL, 1, 1 FROM n`);
  await connect();
  expect(await connected()).toBe(before + 1);
  await connect();
  expect(await connected()).toBe(before + 1);
  advance(500_000);
  expect(await connected()).toBe(before + 2);
});
