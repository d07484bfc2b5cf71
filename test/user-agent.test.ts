import { runDurableObjectAlarm } from "cloudflare:test";
import { expect, test, vi } from "vitest";
import { version } from "../package.json";
import { HOUR } from "../src/time.ts";
import { admin, advance, configure, connect, newBrowser, objectOf, sandbox } from "./support/edge.ts";

const ELSEWHERE = "http://127.0.0.1:9";

test("every request of the Worker's names the package and its version", async () => {
  configure({
    EVENTS_WEBHOOK_URL: `${ELSEWHERE}/events`,
    EVENTS_WEBHOOK_SECRET: `whsec_${btoa("a made-up key for signing events")}`,
    AGENT_ACCESS: "true",
    EXTERNAL_ISSUER_URL: `${ELSEWHERE}/${crypto.randomUUID()}`,
  });
  const sent = new Map();
  const realFetch = fetch;
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    const { origin, pathname } = new URL(url);
    if (!pathname.startsWith("/control/")) sent.set(pathname.split("/").at(-1), new Headers(init.headers));
    return origin === ELSEWHERE ? new Response(null, { status: 204 }) : realFetch(url, init);
  });

  // A user with two organizations makes a refresh ask first whether Qentrah is up.
  const { browser, user, organization, organizations } = await connect({ organizations: 2 });
  await newBrowser().authorize(user, organizations[1]);
  await sandbox.expireAccessTokens(organization);
  advance(HOUR);
  await browser.outcome();
  await browser.call("/health/ready");
  await admin(`/connections/${organization}`, { method: "DELETE" });
  await runDurableObjectAlarm(objectOf(organization));

  expect([...sent.keys()]).toEqual(
    expect.arrayContaining(["token", "ok", "me", "revoke", "openid-configuration", "events"]),
  );
  const agents = new Set([...sent.values()].map((headers) => headers.get("User-Agent")));
  expect([...agents]).toEqual([`qentrah-edge/${version}`]);
});
