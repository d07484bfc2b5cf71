import * as fc from "fast-check";
import { expect, test } from "vitest";
import { parseReturnTo, withOutcome } from "../../src/connect/return-to.ts";
import { APP_URL, configure, newBrowser, sandbox } from "../support/edge.ts";

const SPA = "https://spa.partner.example";
const config = { appUrl: APP_URL, origins: [APP_URL, SPA] };

test.each([
  "//evil.example",
  "///evil.example",
  "/\\evil.example",
  "/\t/evil.example",
  "/.//evil.example",
  "/a/..//evil.example",
  " //evil.example",
  "https://evil.example",
  "https:evil.example",
  "http://partner.example",
  "https://partner.example:8443/",
  "https://partner.example.evil.example",
  "https://partner.example@evil.example",
  "https://evil.example@partner.example",
  "https://evil.example\\@partner.example",
  "blob:https://partner.example/id",
  "javascript:alert(1)",
  "/x\r\nSet-Cookie: a=b",
  "relative",
  `/${"x".repeat(2048)}`,
])("return_to %# is refused", async (returnTo) => {
  const browser = newBrowser();
  const { status, body } = await browser.call(`/api/auth/qentrah/start?return_to=${encodeURIComponent(returnTo)}`);
  expect([status, body.error, browser.cookies.size]).toEqual([400, "invalid_request", 0]);
  expect(body.message).toContain("return_to");
});

test.each([
  ["", `${APP_URL}/`],
  ["/عملاء?q=a%20b&x=1+2#top", `${APP_URL}/%D8%B9%D9%85%D9%84%D8%A7%D8%A1?q=a%20b&x=1+2#top`],
  ["/?qentrah_error=access_denied&tab=2", `${APP_URL}/?tab=2`],
  ["HTTPS://SPA.partner.example/#/clients?x", `${SPA}/#/clients?x`],
])("return_to %j leads to %s", async (returnTo, landing) => {
  configure({ ALLOWED_ORIGINS: SPA });
  const { users, organizations } = await sandbox.createTenant();
  expect(await newBrowser().authorize(users[0], organizations[0], returnTo)).toBe(landing);
});

test("however it is spelled, what is accepted stays on our origins", async () => {
  const pieces = "/ / // \\ . .. @ : ? # %2f %5c %09 \t \n ／ 。 https: evil.example partner.example".split(" ");
  const spellings = fc.array(fc.constantFrom(...pieces, " ", APP_URL, SPA), { maxLength: 8 });
  let accepted = 0;
  const staysHome = async (parts) => {
    const url = await Promise.resolve(parts.join(""))
      .then((text) => parseReturnTo(config, text))
      .catch(({ code }) => void expect(code).toBe("invalid_request"));
    if (!url) return;
    accepted++;
    expect(config.origins).toContain(new URL(withOutcome(url, "access_denied"), "https://evil.example").origin);
  };
  await fc.assert(fc.asyncProperty(spellings, staysHome), { seed: 7, numRuns: 3000 });
  expect(accepted).toBeGreaterThan(300);
});
