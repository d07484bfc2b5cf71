import { createExecutionContext } from "cloudflare:test";
import { expect, test } from "vitest";
import { createApp } from "../../src/index.ts";
import { APP_URL, configure, currentEnv, newBrowser } from "../support/edge.ts";

const pageText = async () => (await newBrowser().fetch("/")).text();

test("the HTML itself has the switch and one link to authorize", async () => {
  const text = await pageText();
  expect(text.match(/<a [^>]*>[^<]*<\/a>/g)).toEqual([
    expect.stringContaining(">العربية<"),
    expect.stringContaining(`href="${APP_URL}/api/auth/qentrah/start">Authorize with Qentrah<`),
  ]);
  expect(text).not.toMatch(/undefined|\[object/);
});

test("the page runs only its own files, cannot be framed, and keeps its Origin header", async () => {
  const { headers } = await newBrowser().fetch("/");
  const policy = headers.get("Content-Security-Policy");
  expect(policy).toMatch(/^default-src 'none'.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/unsafe|\*|https?:|data:/);
  expect(headers.get("Referrer-Policy")).toBe("same-origin");
  expect(headers.get("Cache-Control")).toBe("no-store");
});

test("a file is cached for good under its own version, and under no other", async () => {
  const paths = new Set((await pageText()).match(/\/_qentrah-edge\/[^"]+\?v=[^"]+/g));
  const types = [];
  for (const path of paths) {
    const { headers } = await newBrowser().fetch(path);
    types.push(headers.get("Content-Type").split(";")[0]);
    expect(headers.get("Cache-Control")).toContain("immutable");
    expect((await newBrowser().fetch(`${path}0`)).headers.get("Cache-Control")).toBe("no-store");
  }
  expect(types).toEqual(["image/svg+xml", "text/css", "text/javascript"]);
});

test("bad settings are named in the HTML, without their values", async () => {
  configure({ SESSION_SECRET: "made-up-short", QENTRAH_CLIENT_ID: "" });
  const text = await pageText();
  expect(text).toContain("<li>QENTRAH_CLIENT_ID is not set.</li><li>SESSION_SECRET must have at least 32");
  expect(text).not.toContain("made-up-short");
});

test.each([
  ["true", true],
  ["false", false],
])("with AGENT_ACCESS=%s, the MCP URL is in the HTML: %s", async (AGENT_ACCESS, present) => {
  configure({ AGENT_ACCESS });
  expect((await pageText()).includes(`${APP_URL}/mcp`)).toBe(present);
});

test.each([
  ["oauth", ["start"]],
  ["oauth api_key", ["start", "key"]],
  ["api_key", ["key"]],
])("with QENTRAH_CONNECT=%s, the ways in are %j", async (QENTRAH_CONNECT, ways) => {
  configure({ QENTRAH_CONNECT });
  const text = await pageText();
  expect([...text.matchAll(/href="[^"]*\/api\/auth\/qentrah\/(\w+)"/g)].map(([, way]) => way)).toEqual(ways);
  expect(text.includes("up to 14 days")).toBe(ways.includes("start"));
});

test.each(["/", "/api/auth/qentrah/key"])("APP_NAME names %s, and stays text", async (path) => {
  configure({ APP_NAME: "</script><b>Nakhla {app} $&", QENTRAH_CONNECT: "api_key" });
  const text = await (await newBrowser().fetch(path)).text();
  expect(text).toMatch(/&lt;b&gt;Nakhla \{app\} \$&amp;<\/title>/);
  expect(text).not.toMatch(/<b>|Qentrah Edge/);
});

test("the operator's page and the switch exist without the page at /, the first only with ADMIN_TOKEN", async () => {
  const app = createApp({ page: false }).notFound((c) => c.text("their 404", 404));
  const get = (path) => app.request(APP_URL + path, {}, currentEnv(), createExecutionContext());
  const response = await get("/_qentrah-edge/admin");
  const text = await response.text();
  expect(response.headers.get("Content-Security-Policy")).toMatch(/form-action 'none'.*require-trusted-types/);
  expect(text).not.toContain(currentEnv().ADMIN_TOKEN);
  const paths = [...text.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, path]) => path.replaceAll("&amp;", "&"));
  expect(await Promise.all(paths.map(async (path) => (await get(path)).status))).toEqual([200, 200, 200, 303]);

  configure({ ADMIN_TOKEN: "" });
  expect(await (await get("/_qentrah-edge/admin")).text()).toBe("their 404");
});
