import { type Bench, forwarder, type Server, serveOurs } from "../contenders.ts";
import { LIST } from "../load.ts";
import { median, printTable } from "../report.ts";
import { approveApp, connect } from "../sign-in.ts";
import { clientId } from "../upstream.ts";

const RESTARTS = 5;
const LATER_REQUESTS = 30;

type Request = [path: string, init?: RequestInit];

async function cpuOf(server: Server, [path, init]: Request): Promise<number> {
  const before = server.cpuMs();
  const response = await fetch(server.url + path, { redirect: "manual", ...init });
  await response.arrayBuffer();
  if (response.status >= 400) throw new Error(`${path} answered ${response.status}.`);
  return server.cpuMs() - before;
}

/** `prepare` does the process's own one-off work, such as opening an object's database, so that it is not counted. */
async function firstAndLater(server: Server, prepare: Request[], request: Request): Promise<string[]> {
  const firsts: number[] = [];
  for (let restart = 0; restart < RESTARTS; restart++) {
    await server.restart();
    for (const earlier of prepare) await cpuOf(server, earlier);
    firsts.push(await cpuOf(server, request));
  }
  const later: number[] = [];
  for (let n = 0; n < LATER_REQUESTS; n++) later.push(await cpuOf(server, request));
  return [median(firsts).toFixed(1), median(later).toFixed(1)];
}

/** The CPU time of each kind of request, the first time that an isolate meets it and later. */
export async function routes(bench: Bench): Promise<void> {
  const server = await serveOurs(bench, { METRICS_TOKEN: "bench", TOOL_CALLS_PER_HOUR: "1000000" });
  const session = await connect(server.url, 0);
  const bearer = await approveApp(server.url, session, "/mcp");
  const signedIn = { headers: session };
  const mcp = (method: string, params?: object): Request => [
    "/mcp",
    {
      method: "POST",
      headers: { ...bearer, "Content-Type": "application/json", Accept: "application/json, text/event-stream" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
    },
  ];
  const requests: Record<string, Request> = {
    "The page": ["/", signedIn],
    "/start": ["/api/auth/qentrah/start"],
    "/session": ["/api/auth/qentrah/session", signedIn],
    "A list": [LIST, signedIn],
    "A record": [`${LIST}/${clientId(0)}`, signedIn],
    "A search of 500 rows": [`${LIST}?search=jose`, signedIn],
    "A sort of 500 rows": [`${LIST}?sort=name`, signedIn],
    "/openapi.json": ["/openapi.json"],
    "OAuth discovery": ["/.well-known/oauth-authorization-server"],
    "MCP tools/list": mcp("tools/list"),
    "MCP tools/call": mcp("tools/call", { name: "list_clients", arguments: {} }),
    "/metrics": ["/metrics", { headers: { Authorization: "Bearer bench" } }],
  };
  const prepare: Request[] = [["/health/ready"], ["/api/qentrah/me", signedIn]];
  const bare = await forwarder(bench);
  const rows = [["A list through the forwarder", ...(await firstAndLater(bare.server, [["/api/qentrah/me"]], [LIST]))]];
  for (const [name, request] of Object.entries(requests))
    rows.push([name, ...(await firstAndLater(server, prepare, request))]);
  printTable(["Request", "CPU ms, first", "CPU ms, later"], rows);
}
