import { readFileSync, rmSync } from "node:fs";
import { afterAll } from "vitest";
import { partnerProject } from "../support/bundle.ts";
import { startStack } from "../support/stack.ts";

const EXAMPLES = [...readFileSync("docs/teams.md", "utf8").matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code);

/** Bundles the example of docs/teams.md that has these words, as it is printed, and runs it on workerd. */
export async function runExample(words, settings, files = {}) {
  const project = partnerProject({ ...files, "index.ts": EXAMPLES.find((code) => code.includes(words)) });
  afterAll(() => rmSync(project.directory, { recursive: true }));
  const stack = await startStack(settings, [], await project.build());
  afterAll(() => stack.close());
  return stack;
}
