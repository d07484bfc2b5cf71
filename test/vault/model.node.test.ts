import { readFile } from "node:fs/promises";
import { build } from "esbuild";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Keeper } from "../../src/vault/keeper.ts";
import { play, schedules } from "./model/schedule.ts";

const seed = Number(process.env.MODEL_SEED ?? 20_261_220);
const numRuns = Number(process.env.MODEL_RUNS ?? 4000);

test(`the vault's invariants hold over ${numRuns} schedules`, { timeout: 3_600_000 }, async () => {
  const holds = async (schedule) => {
    expect(await play(Keeper, schedule)).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(schedules, holds), { seed, numRuns });
});

/** The real Keeper, built with one piece of its source replaced. */
async function mutant(file, guard, without) {
  const source = await readFile(`src/vault/${file}`, "utf8");
  expect(source).toContain(guard);
  const replace = (plugin) =>
    plugin.onLoad({ filter: new RegExp(`vault.${file.replace("/", ".")}$`) }, () => ({
      contents: source.replace(guard, without),
      loader: "ts",
    }));
  const { outputFiles } = await build({
    entryPoints: ["src/vault/keeper.ts"],
    bundle: true,
    write: false,
    format: "iife",
    globalName: "built",
    plugins: [{ name: "mutate", setup: replace }],
  });
  return new Function(`${outputFiles[0].text}; return built.Keeper`)();
}

test.each([
  ["sharing one refresh", "keeper.ts", "this.#flight?.serial === serial", "false", /never in doubt/],
  ["recording a refresh first", "keeper.ts", 'await this.#apply({ type: "refresh_started" });', "", /never in doubt/],
  ["sparing a user's other organizations", "keeper.ts", "if (risksOthers)", "if (false)", /cost . its connection/],
  [
    "revoking only a live token",
    "rules/refresh.ts",
    "!tokens.presented && !tokens.maybeSpent",
    "true",
    /revoked after/,
  ],
  [
    "keeping the tokens after an error",
    "rules/refresh.ts",
    'outcome.kind === "dead"',
    'outcome.kind !== "issued"',
    /lost its/,
  ],
  [
    "ending sessions on a disconnect",
    "rules/lifecycle.ts",
    "tokens: null,\n    sessions: [],",
    "tokens: null,",
    /after its end/,
  ],
  ["repeating a failed D1 write", "copies.ts", "behind ? retry : Infinity", "Infinity", /did not catch up/],
])("the model notices when the guard for %s is removed", async (_, file, guard, without, violation) => {
  const Mutant = await mutant(file, guard, without);
  const unnoticed = async (schedule) => {
    expect((await play(Mutant, schedule)).join()).not.toMatch(violation);
  };
  const run = fc.assert(fc.asyncProperty(schedules, unnoticed), { seed: 1, numRuns: 20_000, endOnFailure: true });
  await expect(run).rejects.toMatchObject({ cause: { actual: expect.stringMatching(violation) } });
});
