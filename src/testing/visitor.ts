/** The app under test: its URL, or anything with a `fetch`, such as `exports.default` in Cloudflare's vitest pool. */
export type App = string | URL | { fetch(request: Request): Response | Promise<Response> };

/** As much of a browser as signing in needs. It keeps cookies, and follows no redirect. */
export class Visitor {
  readonly cookies: Map<string, string> = new Map();
  /** The app's own origin, once a redirect has told it. */
  origin: string;
  readonly #app: App;
  readonly #headers: Record<string, string>;

  constructor(app: App, headers: Record<string, string>) {
    this.#app = app;
    this.#headers = headers;
    this.origin = isAddress(app) ? new URL(app).origin : "http://localhost";
  }

  get cookie(): string {
    return [...this.cookies].map(([name, value]) => `${name}=${value}`).join("; ");
  }

  async fetch(path: string | URL, init: RequestInit = {}): Promise<Response> {
    const app = this.#app;
    const { origin, pathname, search } = new URL(path, this.origin);
    // The app may be reached at another address than its PARTNER_APP_URL, as 127.0.0.1 for localhost.
    const reachedAt = isAddress(app) ? new URL(app).origin : this.origin;
    if (origin !== this.origin && origin !== reachedAt) throw new Error(`${origin} is not the app under test.`);

    const headers = new Headers(this.#headers);
    if (!/^(GET|HEAD)$/i.test(init.method ?? "GET")) headers.set("Origin", this.origin);
    new Headers(init.headers).forEach((value, name) => {
      headers.set(name, value);
    });
    const cookie = [headers.get("Cookie"), this.cookie].filter(Boolean).join("; ");
    if (cookie) headers.set("Cookie", cookie);

    const request = new Request(reachedAt + pathname + search, { ...init, headers, redirect: "manual" });
    const response = await (isAddress(app) ? fetch(request) : app.fetch(request));
    for (const line of response.headers.getSetCookie()) {
      const [, name = "", value = ""] = /^([^=]*)=([^;]*)/.exec(line) ?? [];
      if (/;\s*Max-Age=0\b/i.test(line)) this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    return response;
  }
}

function isAddress(app: App): app is string | URL {
  return typeof app === "string" || app instanceof URL;
}
