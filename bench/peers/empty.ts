import { DurableObject } from "cloudflare:workers";

/** It is here so that Miniflare starts the same bindings as for our Worker. */
export class Organization extends DurableObject {}

export default { fetch: () => new Response("{}") } satisfies ExportedHandler;
