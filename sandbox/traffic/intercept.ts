import { setTimeout as sleep } from "node:timers/promises";
import type { HttpBindings } from "@hono/node-server";
import type { Context } from "hono";
import type { Endpoint, SeenRequest } from "../control-client.ts";
import type { Services } from "../services.ts";
import { cannedAnswer, distort } from "./answers.ts";

/** Lists a request under its organization, and plays the next fault around its real handling. */
export async function intercept(
  services: Services,
  c: Context,
  organization: string | undefined,
  endpoint: Endpoint,
  handle: () => Promise<Response>,
): Promise<Response> {
  const handleIfUp = async (): Promise<Response> =>
    services.backend.state === "up" ? handle() : new Response(null, { status: 500 });
  if (!organization) return handleIfUp();

  const { incoming } = c.env as HttpBindings;
  const body = await c.req.text();
  const seen: SeenRequest = {
    endpoint,
    method: c.req.method,
    path: incoming.url ?? "",
    headers: c.req.header(),
    body,
    status: null,
    held: false,
  };
  const traffic = services.trafficOf(organization);
  traffic.record(seen);
  const fault = traffic.takeFault(endpoint);
  // Taken on arrival: a release must reach every listed request, also one that has not got to its hold yet.
  const released = traffic.nextRelease();

  async function goesOn(moment: "before" | "after"): Promise<boolean> {
    if (fault?.hold === moment) {
      seen.held = true;
      await released;
      seen.held = false;
    }
    if (fault?.drop !== moment && !services.closed.aborted) return true;
    incoming.socket.destroy();
    return false;
  }

  // Unreferenced, so that a long delay does not keep the process alive after close().
  if (fault?.delayMs) await sleep(fault.delayMs, undefined, { ref: false });
  if (!(await goesOn("before"))) return new Response();
  const handled = fault?.answer ? cannedAnswer(fault.answer) : await handleIfUp();
  const answer = fault?.replace ? cannedAnswer(fault.replace) : handled;
  services.save();
  if (!(await goesOn("after"))) return new Response();
  seen.status = answer.status;
  return fault ? distort(answer, fault) : answer;
}
