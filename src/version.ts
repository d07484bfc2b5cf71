/** As in package.json, which a test holds. Node.js and the bundlers do not import JSON in one way. */
export const VERSION: string = "0.5.0";

/** For every request that we send. A Worker's `fetch` adds none, and common firewalls refuse a request without one. */
export const USER_AGENT: { "User-Agent": string } = { "User-Agent": `qentrah-edge/${VERSION}` };
