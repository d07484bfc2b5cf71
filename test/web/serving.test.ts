import { expect, test } from "vitest";
import { APP_URL, configure, newBrowser } from "../support/edge.ts";

const pageText = async () => (await newBrowser().fetch("/")).text();

test("the HTML itself has one link to authorize, with every slot filled", async () => {
  const text = await pageText();
  expect(text.match(/<a [^>]*>[^<]*<\/a>/g)).toEqual([
    expect.stringContaining(`href="${APP_URL}/api/auth/qentrah/start">Authorize with Qentrah<`),
  ]);
  expect(text).not.toMatch(/%\w+%/);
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
  const paths = new Set((await pageText()).match(/\/_qentrah-edge\/[^"]+/g));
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
