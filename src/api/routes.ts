import { Hono } from "hono";
import { challenge } from "../access/challenge.ts";
import { identify, parseOrganizationId } from "../access/identify.ts";
import { withCurrentTeam } from "../access/teams.ts";
import { type AppContext, type AppEnv, runtimeOf, settingsIn } from "../http/context.ts";
import { stamp } from "../http/envelope.ts";
import { errorResponse, notFound, onlyMethods } from "../http/error-response.ts";
import { checkSize } from "../http/limits.ts";
import { isPreflight } from "../http/origins.ts";
import { redirectPlainHttp } from "../http/plain-http.ts";
import { type Input, parseInput } from "../qentrah/input.ts";
import type { Operation } from "../qentrah/operations.ts";
import { perform } from "../workspace/perform.ts";
import { type Address, API_ROOT, addressOf } from "./addresses.ts";
import { inputInBody, inputInUrl } from "./http-input.ts";

const OPTIONS = { cors: true, quietReads: true };
const NO_INPUT: Input = Object.freeze({});

function needsInput({ kind, row }: Operation): boolean {
  return kind === "list" ? row.parent !== undefined : kind !== "me";
}

async function serve(c: AppContext, operation: Operation, { parameters }: Address, query: string): Promise<Response> {
  const runtime = runtimeOf(c);
  const named = parameters?.organizationId;
  const caller = await identify(c, runtime, named && parseOrganizationId(named));
  let input = NO_INPUT;
  if (query || needsInput(operation)) {
    const body = operation.writableFields ? await inputInBody(c, operation) : undefined;
    input = parseInput(operation, { ...inputInUrl(operation, parameters, query), ...body });
  }
  const json = await withCurrentTeam(runtime, caller, (current) => perform(runtime, current, operation, input), named);
  // Given a second header, Hono would build a `Headers` only for the response to copy.
  const response = c.body(json as string, 200, { "Content-Type": "application/json" });
  // Records are never stored on the way, whatever a mounting app's middleware has asked for.
  response.headers.set("Cache-Control", "no-store");
  return response;
}

/** Every read comes through here, so it does the envelope's work itself rather than behind a middleware. */
async function workspaceRoute(c: AppContext): Promise<Response> {
  const started = Date.now();
  const { url, method } = c.req.raw;
  const queryAt = url.includes("?") ? url.indexOf("?") : url.length;
  const address = addressOf(settingsIn(c).edition, url.slice(url.indexOf("/", "https://".length), queryAt));
  const operation = address?.operations.find((known) => known.method === (method === "HEAD" ? "GET" : method));
  const exchange = { route: address?.pattern ?? `${API_ROOT}/*`, started, options: OPTIONS };
  try {
    checkSize(c.req.raw);
    const toHttps = redirectPlainHttp(c);
    if (toHttps) return stamp(c, toHttps, exchange);
    if (address && operation) return stamp(c, await serve(c, operation, address, url.slice(queryAt + 1)), exchange);
    if (isPreflight(c)) return stamp(c, c.body(null, 204), exchange);
    return address ? onlyMethods(...address.operations.map((known) => known.method))(c) : notFound();
  } catch (thrown) {
    const refusal = await challenge(c, thrown, { audience: "api", scope: operation?.scope });
    return stamp(c, errorResponse(refusal, c), exchange);
  }
}

export function apiRoutes(): Hono<AppEnv> {
  return new Hono<AppEnv>().all(`${API_ROOT}/*`, workspaceRoute);
}
