import near from "./database-read.ts";
import { atADistance } from "./distance.ts";
import type { PeerEnv } from "./forward.ts";

export default {
  fetch: (request, env, ctx) => near.fetch(request, atADistance(env), ctx),
} satisfies ExportedHandler<PeerEnv>;
