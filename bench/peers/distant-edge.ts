// The benchmark resolves this name to a bundle as `wrangler deploy` built it.
import edge, { type Env, Organization as Near } from "qentrah-edge";
import { atADistance } from "./distance.ts";
import { withTeams } from "./with-teams.ts";

export class Organization extends Near {
  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, atADistance(env));
  }

  evict(): void {
    this.ctx.abort("evicted by the benchmark");
  }
}

export default {
  async fetch(request, env, ctx) {
    const evicted = request.headers.get("Evict");
    if (request.headers.has("Member")) return withTeams.fetch(request, atADistance(env), ctx);
    if (!evicted) return edge.fetch?.(request, atADistance(env), ctx) ?? Response.error();
    const stub = env.ORGANIZATIONS.getByName(evicted) as unknown as { evict(): Promise<void> };
    await stub.evict().catch(() => {});
    return new Response();
  },
} satisfies ExportedHandler<Env>;
