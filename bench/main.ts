import { mkdtemp, rm } from "node:fs/promises";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { buildBundle } from "../test/support/bundle.ts";
import { type Bench, closeAll } from "./contenders.ts";
import { cache } from "./scenarios/cache.ts";
import { memory } from "./scenarios/memory.ts";
import { pace } from "./scenarios/pace.ts";
import { quota } from "./scenarios/quota.ts";
import { rival } from "./scenarios/rival.ts";
import { rotation } from "./scenarios/rotation.ts";
import { routes } from "./scenarios/routes.ts";
import { scale } from "./scenarios/scale.ts";
import { search } from "./scenarios/search.ts";
import { startup } from "./scenarios/startup.ts";
import { teams } from "./scenarios/teams.ts";
import { sized, throughput } from "./scenarios/throughput.ts";
import { watch } from "./scenarios/watch.ts";
import { startUpstream } from "./upstream.ts";

const SCENARIOS = new Map(
  Object.entries({
    throughput,
    sized,
    rival,
    teams,
    pace,
    rotation,
    search,
    cache,
    quota,
    memory,
    startup,
    routes,
    scale,
    watch,
  }),
);

const names = process.argv.length > 2 ? process.argv.slice(2) : [...SCENARIOS.keys()];
if (names.some((name) => !SCENARIOS.has(name))) {
  console.error(`Usage: npm run bench -- [${[...SCENARIOS.keys()].join("] [")}]`);
  process.exit(2);
}

process.env.CLOUDFLARE_CF_FETCH_ENABLED = "false";
process.env.WRANGLER_SEND_METRICS = "false";
const directory = await mkdtemp(join(tmpdir(), "qentrah-edge-bench-"));
try {
  const bundle = await buildBundle(join(directory, "ours"));
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}. Median (range).`);
  for (const name of names) {
    console.log(`\n## ${name}\n`);
    const bench: Bench = { upstream: await startUpstream(), bundle, directory, running: [] };
    try {
      await SCENARIOS.get(name)?.(bench);
    } finally {
      await closeAll(bench);
      bench.upstream.close();
    }
  }
} finally {
  await rm(directory, { recursive: true, force: true });
}
