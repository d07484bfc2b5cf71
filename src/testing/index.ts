import type { ConsentStage } from "../../sandbox/control-client.ts";

export * from "../../sandbox/control-client.ts";
export { type App, type Connected, type ConnectOptions, connect } from "./connect.ts";
export { type EventOptions, eventSettings, type ReceivedEvents, receiveEvents, type WantedEvent } from "./events.ts";
export { type Sandbox, type SandboxOptions, startSandbox } from "./sandbox.ts";

/**
 * Lets days pass for one organization, in the sandbox and in the Worker, until its consent is `expiring` (in its last 48
 * hours) or has `ended`. Its sessions and assistants grow as much older. It works in Cloudflare's Vitest plugin.
 *
 * @example
 * const { organizationId } = await connect(exports.default);
 * await ageConsent(env, organizationId, "ended");
 */
export const ageConsent: (env: object, organizationId: string, stage: ConsentStage) => Promise<void> = () =>
  Promise.reject(new Error("ageConsent needs Cloudflare's Vitest plugin. With the demo, call sandbox.ageConsent."));
