import { type Bench, serveOurs } from "../contenders.ts";
import { LIST, load } from "../load.ts";
import { printGoal, printTable } from "../report.ts";
import { connect } from "../sign-in.ts";
import { SEARCHES } from "./search.ts";

const CACHE_SECONDS = 5;
const BUSY_SECONDS = 30;
/** The first page, and all the rows, which every search shares. */
const LISTS = 2;

/** It counts Qentrah's calls, because a ratio of speeds would follow the machine. */
export async function cache(bench: Bench): Promise<void> {
  const { upstream } = bench;
  upstream.apiDelayMs = 100;
  const server = await serveOurs(bench, { READ_CACHE_SECONDS: String(CACHE_SECONDS) });
  const ours = { name: "qentrah-edge", server, headers: [await connect(server.url, 0)] };
  const paths = SEARCHES.flatMap((path) => [LIST, path]);
  const { requests, ms } = await load(ours, BUSY_SECONDS * 1000, { paths });
  printTable([`Reads and searches in ${BUSY_SECONDS} seconds`, "Calls to Qentrah"], [[requests, upstream.lists]]);
  const allowed = LISTS * Math.ceil(ms / 1000 / CACHE_SECONDS);
  printGoal(
    `Qentrah is asked for each list once in ${CACHE_SECONDS} seconds, ${allowed} times in all`,
    upstream.lists <= allowed,
  );
}
