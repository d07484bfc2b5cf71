import { forward, type PeerEnv } from "./forward.ts";

export default { fetch: (request, env) => forward(request, env, env.ACCESS_TOKEN) } satisfies ExportedHandler<PeerEnv>;
