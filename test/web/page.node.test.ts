import { describe } from "vitest";
import { describeInBrowser } from "../support/chromium.ts";
import { accessibilityTests } from "./page/accessibility.ts";
import { editionsTests } from "./page/editions.ts";
import { findingTests } from "./page/finding.ts";
import { otherTabsTests } from "./page/other-tabs.ts";
import { problemsTests } from "./page/problems.ts";
import { recordsTests } from "./page/records.ts";
import { languageSwitchTests } from "./page/switch.ts";
import { useSite } from "./visitor.ts";

// The suites share one Chromium and one database. Those that need the default settings come first.
describeInBrowser("the page at /", () => {
  const site = useSite();
  describe("the tables", () => recordsTests(site));
  describe("finding a record", () => findingTests(site));
  describe("after a sign-out elsewhere", () => otherTabsTests(site));
  describe("when something is wrong", () => problemsTests(site));
  describe("the language switch", () => languageSwitchTests(site));
  describe("for everyone", () => accessibilityTests(site));
  describe("every way in, and every edition", () => editionsTests(site));
});
