import * as fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import guide from "../../docs/sync.md/1.ts";
import { MINUTE, SECOND } from "../../src/time.ts";
import { Watching } from "../../src/watch/watching.ts";
import releasedGuide from "./copy/released-guide.ts";
import { World } from "./copy/world.ts";

/** A step is the name of a method of the world, and its arguments. */
async function differencesAfter(receiver, steps, options) {
  const world = await World.begin(receiver, options);
  for (const [name, ...input] of steps) await world[name](...input);
  await world.recover();
  return world.differences();
}

const organization = fc.nat(1);
const STEPS = {
  wait: [8, fc.constantFrom(0, 6 * SECOND, 2 * MINUTE, 5 * MINUTE)],
  add: [2, organization],
  update: [2, organization, fc.nat(5)],
  delete: [2, organization, fc.nat(5)],
  connect: [1, organization],
  disconnect: [1, organization],
  reconnect: [2, organization],
  teamMovesTo: [2, organization],
  atQentrah: [2, organization, fc.constantFrom("paused", "active", "expired")],
  crash: [1, organization],
  loseObject: [1, organization],
  deploy: [2, fc.constantFrom("", "tasks", "clients", "tasks clients")],
  setReceiver: [4, fc.constantFrom("up", "down", "refuses disconnects", "answers late", "loads slowly")],
};
const step = fc.oneof(
  ...Object.entries(STEPS).map(([name, [weight, ...input]]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(name), ...input),
  })),
);
const RUNS = Number(import.meta.env.VITE_COPY_MODEL_RUNS || 10);
const sampled = await fc.sample(fc.array(step, { minLength: 10, maxLength: 30 }), { seed: 30, numRuns: RUNS });
const schedules = sampled.map((steps) => [["connect", 0], ["connect", 1], ...steps]);

test.for(schedules.map((steps, n) => ({ steps, n: n + 1 })))(
  "the guide's copy ends equal to Qentrah's rows: schedule $n",
  async ({ steps }) => {
    expect(await differencesAfter(guide, steps), JSON.stringify(steps)).toEqual([]);
  },
);

const poll = ["wait", 5 * MINUTE];
const RETRIED_DISCONNECT = [["connect", 0], poll, ["setReceiver", "refuses disconnects"], ["reconnect", 0], poll];
const FAULTS = {
  "a disconnect is retried after the reconnect": { steps: RETRIED_DISCONNECT, wrong: "0: missing" },
  "an organization is paused when the copy begins": {
    steps: [["connectUnheard", 0], ["atQentrah", 0, "paused"], poll, ["partnersCron"]],
    wrong: "0: missing",
  },
  "a row changes between the load and the first poll of its resource": {
    options: { watch: "tasks" },
    steps: [["connect", 0], poll, ["deploy", "tasks clients"], ["partnersCron"], ["update", 0, 0]],
    wrong: "0: stale",
  },
  "there are more organizations than one cron run can load": {
    options: { organizations: 4 },
    steps: [...Array.from({ length: 4 }, (_, n) => ["connectUnheard", n]), ["partnersCron"]],
    wrong: expect.stringContaining("missing"),
  },
};

describe.each(Object.entries(FAULTS))("when %s", (_, { steps, options, wrong }) => {
  test("the model catches the guide that loaded by itself", async () => {
    vi.spyOn(console, "error").mockImplementation(() => {});
    expect(await differencesAfter(releasedGuide, steps, options)).toContainEqual(wrong);
  });

  test("today's guide ends right", async () => {
    expect(await differencesAfter(guide, steps, options)).toEqual([]);
  });
});

describe("when a team has moved, and the disconnect of its earlier organization comes late", () => {
  const steps = [["teamMovesTo", 0], poll, ["setReceiver", "refuses disconnects"], ["teamMovesTo", 1], poll];

  test("the model catches a copy that is keyed by the team alone", async () => {
    const byTeamAlone = {
      async fetch(request, env) {
        const { type, data } = await request.clone().json();
        const clear = env.COPY.prepare("DELETE FROM clients WHERE team_id = ?").bind(data.teamId);
        if (type === "connection.disconnected") await clear.run();
        return guide.fetch(request, env);
      },
    };
    expect(await differencesAfter(byTeamAlone, steps)).toContain("1: missing");
  });

  test("today's guide ends right", async () => {
    expect(await differencesAfter(guide, steps)).toEqual([]);
  });
});

test("a copy from before the team passes to it", async () => {
  expect(await differencesAfter(guide, [["connect", 0], poll, ["teamMovesTo", 0]])).toEqual([]);
});

test("the model catches a reload that does not wait for the disconnect", async () => {
  const { follow, outbox } = Watching.prototype;
  vi.spyOn(Watching.prototype, "follow").mockImplementation(function (state) {
    return follow.call(this, state && { ...state, outbox: [] });
  });
  vi.spyOn(Watching.prototype, "outbox").mockImplementation(function () {
    return outbox.call(this, () => ({ outbox: () => ({ undelivered: () => [] }) }));
  });
  expect(await differencesAfter(guide, RETRIED_DISCONNECT)).toContain("0: missing");
});

test("a receiver that was written for release 0.3.0 goes on working", async () => {
  const steps = [
    ...[["connectUnheard", 0], poll, ["partnersCron"], ["connect", 1], poll],
    ...[["add", 0], ["update", 0, 0], ["delete", 1, 0], poll, ["reconnect", 0], poll, ["delete", 0, 1]],
  ];
  expect(await differencesAfter(releasedGuide, steps)).toEqual([]);
});
