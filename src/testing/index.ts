export * from "../../sandbox/control-client.ts";
export { type App, type Connected, type ConnectOptions, connect } from "./connect.ts";
export { type EventOptions, eventSettings, type ReceivedEvents, receiveEvents, type WantedEvent } from "./events.ts";
export { type Sandbox, type SandboxOptions, startSandbox } from "./sandbox.ts";
