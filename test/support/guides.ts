import { readFileSync } from "node:fs";
import { resolve } from "node:path";

/** Lets a test import a page's example as it is printed. `docs/sync.md/1.ts` is that page's first `ts` block. */
export const guides = {
  name: "guides",
  enforce: "pre",
  resolveId(id) {
    const example = /\bdocs\/[\w-]+\.md\/\d+\.ts$/.exec(id)?.[0];
    if (example) return resolve(example);
    return id === "qentrah-edge" ? resolve("src/index.ts") : undefined;
  },
  load(id) {
    const [, page, place] = /^(.+\.md)\/(\d+)\.ts$/.exec(id) ?? [];
    return page && [...readFileSync(page, "utf8").matchAll(/^```ts\n(.*?)^```/gms)][place - 1][1];
  },
};
