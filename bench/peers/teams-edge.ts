import { Hono } from "hono";
import { createApp, type Env } from "qentrah-edge";
import { withTeams } from "./with-teams.ts";

export { Organization } from "qentrah-edge";

/* One process serves members and cookies, since two processes of one build differ by a few percent. */

const withCookies = new Hono().route("/", createApp());
let objectCalls = 0;
let counting: Env | undefined;

function countingCalls(env: Env): Env {
  const getByName = (name: string): unknown => {
    objectCalls += 1;
    return env.ORGANIZATIONS.getByName(name);
  };
  counting ??= { ...env, ORGANIZATIONS: { getByName } as Env["ORGANIZATIONS"] };
  return counting;
}

export default {
  fetch(request, env, ctx) {
    if (request.url.endsWith("/object-calls")) return Response.json(objectCalls);
    return (request.headers.has("Member") ? withTeams : withCookies).fetch(request, countingCalls(env), ctx);
  },
} satisfies ExportedHandler<Env>;
