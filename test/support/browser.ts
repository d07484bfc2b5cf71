import { inject } from "vitest";
import { sandboxControl } from "../../sandbox/control-client.ts";

export const sandbox = sandboxControl(inject("sandboxUrl"));

/** A cookie jar that follows no redirects. It runs in workerd and in Node. */
export class Browser {
  cookies = new Map();

  constructor(origin, send = (request) => fetch(request)) {
    this.origin = origin;
    this.send = send;
  }

  get cookieHeader() {
    return [...this.cookies].map(([name, value]) => `${name}=${value}`).join("; ");
  }

  /** Someone who has copied this browser's cookies. */
  copy() {
    return Object.assign(new Browser(this.origin, this.send), { cookies: new Map(this.cookies) });
  }

  /** A header set to `null` is left out. */
  async fetch(path, { json, headers, ...init } = {}) {
    const all = {
      Cookie: this.cookieHeader || null,
      Origin: init.method ? this.origin : null,
      "Content-Type": json === undefined ? null : "application/json",
      ...headers,
    };
    const response = await this.send(
      new Request(new URL(path, this.origin), {
        redirect: "manual",
        body: json === undefined ? undefined : JSON.stringify(json),
        headers: Object.entries(all).filter(([, value]) => value !== null),
        ...init,
      }),
    );
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (/Max-Age=0/i.test(line)) this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    return response;
  }

  /** The status, the headers and the parsed body. */
  async call(path, init) {
    const response = await this.fetch(path, init);
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : null };
  }

  /** "ok", or the code of the error. */
  async outcome(path = "/api/qentrah/me", init = undefined) {
    const { status, body } = await this.call(path, init);
    return status < 300 ? "ok" : body.error;
  }

  async session() {
    return (await this.call("/api/auth/qentrah/session")).body;
  }

  /** Gives Qentrah's authorize URL. */
  async start(returnTo) {
    const query = returnTo === undefined ? "" : `?return_to=${encodeURIComponent(returnTo)}`;
    return (await this.fetch(`/api/auth/qentrah/start${query}`)).headers.get("Location");
  }

  /** Opens a callback URL, and gives where it leads. */
  async finish(callbackUrl) {
    return (await this.fetch(callbackUrl)).headers.get("Location");
  }

  async authorize(user, organization, returnTo) {
    return this.finish(await sandbox.consent(await this.start(returnTo), { user, organization }));
  }
}

/** Makes a new tenant, and connects its first user to its first organization in this browser. */
export async function connectTenant(browser, tenant) {
  const { users, organizations } = await sandbox.createTenant(tenant);
  const [[user], [organization]] = [users, organizations];
  const landed = await browser.authorize(user, organization);
  if (landed.includes("qentrah_error")) throw new Error(`The authorization failed: ${landed}`);
  return { browser, user, organization, users, organizations };
}

/** What Qentrah has received for an organization at one endpoint. */
export async function seen(organization, endpoint) {
  return (await sandbox.requests(organization)).filter((request) => request.endpoint === endpoint);
}
