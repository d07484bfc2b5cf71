import type { Env } from "../../templates/teams/worker/env.ts";
import project from "../../templates/teams/worker/index.ts";
import { atADistance } from "./distance.ts";

export { Organization } from "./distant-edge.ts";

export default {
  fetch: (request, env, ctx) => project.fetch(request, atADistance(env), ctx),
} satisfies ExportedHandler<Env>;
