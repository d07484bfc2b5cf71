import { readFileSync, rmSync } from "node:fs";
import { afterAll } from "vitest";
import { partnerProject } from "../support/bundle.ts";
import { startStack } from "../support/stack.ts";

const EXAMPLES = [...readFileSync("docs/teams.md", "utf8").matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code);

/** The example of docs/teams.md that has these words, as it is printed. */
export function exampleWith(words) {
  return EXAMPLES.find((code) => code.includes(words));
}

/** Bundles that example and runs it on workerd. */
export async function runExample(words, settings, files = {}) {
  // The checkout's own better-auth is the sandbox's older one.
  const entry = exampleWith(words).replaceAll('from "better-auth/', 'from "better-auth-newest/');
  const project = partnerProject({ ...files, "index.ts": entry });
  afterAll(() => rmSync(project.directory, { recursive: true }));
  const stack = await startStack(settings, [], await project.build());
  afterAll(() => stack.close());
  return stack;
}
