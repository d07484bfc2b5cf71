import { forward, type PeerEnv } from "./forward.ts";

/** No sign-in either, but it gives up on a hang, even in the body, and keeps Qentrah's headers from the browser. */
export default {
  async fetch(request, env) {
    const body = await (await forward(request, env, env.ACCESS_TOKEN, AbortSignal.timeout(10_000))).arrayBuffer();
    const headers = {
      "Content-Type": "application/json",
      "Cache-Control": "no-store",
      "X-Content-Type-Options": "nosniff",
      "X-Request-Id": crypto.randomUUID(),
    };
    return new Response(body, { headers });
  },
} satisfies ExportedHandler<PeerEnv>;
