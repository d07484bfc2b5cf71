import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { describe } from "vitest";

/** The headless shell comes first, since a new profile costs it a fifth of what it costs a whole browser. */
const NAMES = [
  "chromium-headless-shell",
  "chrome-headless-shell",
  "chromium",
  "chromium-browser",
  "google-chrome",
  "google-chrome-stable",
  "chrome",
];

const executablePath = [
  process.env.CHROME_PATH,
  ...NAMES.flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((directory) => join(directory, name))),
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
].find((path) => path && existsSync(path));

if (!executablePath) {
  const message = "No Chromium or Chrome was found. Install one, or set CHROME_PATH.";
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`\n${"!".repeat(80)}\nBROWSER TESTS SKIPPED. ${message}\n${"!".repeat(80)}\n\n`);
}

/** `describe`, for tests that need a real browser. */
export const describeInBrowser = describe.skipIf(!executablePath);

export function launchChromium() {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
  ];
  return chromium.launch({ executablePath, args });
}

/** The ids of the accessibility rules that the page breaks, each with the elements at fault. */
export async function axeViolations(page) {
  if (!(await page.evaluate("window.axe !== undefined"))) await page.evaluate(axe.source);
  const violations = await page.evaluate(
    "axe.run({ resultTypes: ['violations'] }).then(({ violations }) => violations)",
  );
  return violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(", ")}`);
}
