// What `qentrah-edge/testing` is inside the Workers runtime, where a test can use a sandbox but cannot start one.

export * from "../../sandbox/control-client.ts";
export { type App, type Connected, type ConnectOptions, connect } from "./connect.ts";
export { ageConsent } from "./consent.ts";
export { type EventOptions, eventSettings, type ReceivedEvents, receiveEvents, type WantedEvent } from "./events.ts";

export function startSandbox(): Promise<never> {
  return Promise.reject(new Error("startSandbox needs Node.js. Call it in vitest.config.ts or a global set-up file."));
}
