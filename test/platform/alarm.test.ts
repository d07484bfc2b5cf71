import { expect, test, vi } from "vitest";
import { DAY, HOUR, SECOND } from "../../src/time.ts";
import { RolloutRole } from "../../src/watch/rollout.ts";
import { admin, advance, connect, resetObject } from "../support/edge.ts";
import { alarmOf, cron, watching } from "../watch/receiver.ts";

/* The Worker's clock is moved past the stored alarm and the platform's is not, so that alarm never rings. */

/** A watched organization whose next poll has been due for this long. */
async function overdueBy(ms) {
  const { ring } = watching();
  const { organization } = await connect();
  await ring(organization, 0);
  const due = await alarmOf(organization);
  advance(due + ms - Date.now());
  return { organization, due };
}

test.each([
  ["awake", async () => {}],
  ["asleep", resetObject],
])("the rollout sets a lost alarm again, in an object that is %s", async (_, prepare) => {
  const { organization } = await overdueBy(HOUR);
  await prepare(organization);
  await admin("/sweep", { method: "POST" });
  expect(await alarmOf(organization)).toBe(Date.now());
});

test("the sweep sets a lost alarm again", async () => {
  const { organization } = await overdueBy(13 * DAY);
  const skippedRollout = vi.spyOn(RolloutRole.prototype, "beginRollout").mockResolvedValue();
  await cron();
  expect(skippedRollout).toHaveBeenCalled();
  expect(await alarmOf(organization)).toBe(Date.now());
});

test("an alarm that is only a little late is not written again", async () => {
  const { organization, due } = await overdueBy(30 * SECOND);
  await admin("/sweep", { method: "POST" });
  expect(await alarmOf(organization)).toBe(due);
});
