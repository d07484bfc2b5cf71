import { name, version } from "../package.json";

export const VERSION: string = version;

/** For every request that we send. A Worker's `fetch` adds none, and common firewalls refuse a request without one. */
export const USER_AGENT: { "User-Agent": string } = { "User-Agent": `${name}/${version}` };
