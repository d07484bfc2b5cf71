import { env } from "cloudflare:workers";
import { beforeAll, describe } from "vitest";

/** Runs several suites on one start of the Worker, which takes longer than most of them. Each begins with no rows. */
export function suites(loaders) {
  for (const [name, load] of Object.entries(loaders)) {
    describe(name, async () => {
      beforeAll(() => env.DB.exec("DELETE FROM connections"));
      await load();
    });
  }
}
