import {
  type Bench,
  type Contender,
  carefulForwarder,
  databaseRead,
  forwarder,
  oidcAuth,
  serveOurs,
} from "../contenders.ts";
import { alternate } from "../load.ts";
import { printRounds } from "../report.ts";
import { approveApp, connect } from "../sign-in.ts";

async function ours(bench: Bench, metrics: "off" | "on"): Promise<Contender[]> {
  const start = async (by: "cookie" | "bearer"): Promise<Contender> => {
    const server = await serveOurs(bench, metrics === "on" ? { METRICS_TOKEN: "bench" } : {});
    const session = await connect(server.url, 0);
    const headers = [by === "cookie" ? session : await approveApp(server.url, session)];
    return { name: `qentrah-edge, ${by}, metrics ${metrics}`, server, headers };
  };
  return [await start("cookie"), await start("bearer")];
}

export async function throughput(bench: Bench): Promise<void> {
  const peers = [
    await forwarder(bench),
    await carefulForwarder(bench),
    await oidcAuth(bench),
    await databaseRead(bench),
  ];
  const contenders = [...peers, ...(await ours(bench, "off")), ...(await ours(bench, "on"))];
  printRounds(await alternate(contenders, { rounds: 9, roundMs: 3000 }), "Of the limit");
}

/** The same list with a `Content-Length`. */
export async function sized(bench: Bench): Promise<void> {
  bench.upstream.listsHaveLength = true;
  const contenders = [await forwarder(bench), await oidcAuth(bench), ...(await ours(bench, "off"))];
  printRounds(await alternate(contenders, { rounds: 9, roundMs: 1500 }), "Of the limit");
}
