import { onTestFinished } from "vitest";
import { launchChromium } from "../support/chromium.ts";

/** A tab in a new browser, or beside another tab. `errors` gathers its exceptions and what a CSP has blocked. */
export async function openTab(beside = undefined) {
  let context = beside?.page.context();
  if (!context) {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    context = await browser.newContext();
  }
  const page = await context.newPage();
  page.setDefaultTimeout(90_000);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  page.on("console", (line) => /Content.Security.Policy/i.test(line.text()) && errors.push(line.text()));
  return {
    page,
    errors,
    click: (name) => page.getByRole("button", { name, exact: true }).first().click(),
    see: (text) => page.getByText(text).first().waitFor(),
    field: (name) => page.getByRole("form").getByLabel(name),
    buttons: () => page.getByRole("button").allInnerTexts(),
    /** In a headless browser every tab is in front, so it never sends these events itself. */
    comeToFront: (event = "visibilitychange") =>
      page.evaluate((name) => document.dispatchEvent(new Event(name, { bubbles: true })), event),
  };
}
