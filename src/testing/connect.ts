import { type SandboxControl, sandboxControl } from "../../sandbox/control-client.ts";
import { USERS } from "../../sandbox/standard-tenant.ts";
import { type App, Visitor } from "./visitor.ts";

export type { App };

export interface ConnectOptions {
  /** An organization that the sandbox already has. By default a new one is made, so that tests keep apart. */
  organizationId?: string;
  /** Who consents or makes the key for `organizationId`, which only an owner can. By default, an owner of the sandbox's standard organizations. */
  userId?: string;
  /** How many made-up clients a new organization has. The default is 30. */
  clients?: number;
  /** `api_key` pastes a key even where OAuth is on. By default, the way that the app's button takes. */
  method?: "oauth" | "api_key";
  /** Sent with every request to the app, such as the cookie of your own sign-in. With teams, a manager's. */
  headers?: Record<string, string>;
}

export interface Connected {
  organizationId: string;
  userId: string;
  /** The value for a `Cookie` header. */
  cookie: string;
  /** The same, for Playwright's `context.addCookies`. */
  cookies: { name: string; value: string; url: string; httpOnly: boolean }[];
  /** The made-up key, if the organization was connected with one. */
  apiKey: string | undefined;
  /** Calls the app as this browser would, with the cookie and, for a write, `Origin`. It follows no redirect. */
  fetch(path: string | URL, init?: RequestInit): Promise<Response>;
  /**
   * A `fetch` for another browser, which has none of this one's cookies and sends these headers. With `admitMembers`,
   * that is a colleague of the manager who connected.
   *
   * @example
   * const response = await owner.fetchAs({ Cookie: colleagueCookie })("/api/qentrah/clients");
   */
  fetchAs(headers: Record<string, string>): Connected["fetch"];
  /** Controls the sandbox that the app uses. */
  sandbox: SandboxControl;
}

// Spelled out, so that this file loads none of the Worker's modules.
const START_PATH = "/api/auth/qentrah/start";
const KEY_PATH = "/api/auth/qentrah/key";

async function unexpected(step: string, response: Response): Promise<Error> {
  const text = await response.text();
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const reason = isJson ? text.slice(0, 500) : /data-code="(\w+)"/.exec(text)?.[1];
  const advice = [401, 403].includes(response.status)
    ? "If the app has a sign-in or admitMembers(), pass the headers of someone who may connect."
    : !reason && "Check that the app mounts createApp() at /, and that run_worker_first has /api/*.";
  return new Error([`connect failed: ${step} answered ${response.status}.`, reason, advice].filter(Boolean).join(" "));
}

async function redirectOf(step: string, response: Response, base: string): Promise<URL> {
  const location = response.headers.get("Location");
  if (!location) throw await unexpected(step, response);
  await response.body?.cancel();
  const url = new URL(location, base);
  const error = url.searchParams.get("qentrah_error");
  if (error) throw new Error(`connect failed: ${step} ended with ${error}.`);
  return url;
}

/** The sandbox is found through the app, and nothing is sent to it unless it is on this machine. */
export function sandboxAt({ hostname, origin }: URL, caller: string = "connect"): SandboxControl {
  if (hostname === "127.0.0.1" || hostname === "localhost") return sandboxControl(origin);
  throw new Error(`${caller} needs an app that uses the sandbox, but its QENTRAH_WORKSPACE_API_URL is ${origin}.`);
}

type Owner = Pick<Connected, "organizationId" | "userId">;
type SignIn = Owner & Pick<Connected, "sandbox" | "apiKey">;

async function ownerOf(sandbox: SandboxControl, { organizationId, userId, clients }: ConnectOptions): Promise<Owner> {
  if (organizationId !== undefined) return { organizationId, userId: userId ?? USERS.owner.id };
  const { organizations, users } = await sandbox.createTenant({ clients });
  return { organizationId: String(organizations[0]), userId: String(users[0]) };
}

async function consent(visitor: Visitor, authorizeUrl: URL, options: ConnectOptions): Promise<SignIn> {
  const redirectUri = authorizeUrl.searchParams.get("redirect_uri");
  if (!redirectUri) {
    const where = authorizeUrl.origin + authorizeUrl.pathname;
    throw new Error(`connect failed: the app sent it to ${where}. If that is your own sign-in, pass its headers.`);
  }
  const sandbox = sandboxAt(authorizeUrl);
  visitor.origin = new URL(redirectUri).origin;
  const [owner] = await Promise.all([ownerOf(sandbox, options), sandbox.addRedirectUri(redirectUri)]);
  const callback = await sandbox.consent(authorizeUrl, { user: owner.userId, organization: owner.organizationId });
  await redirectOf("the callback", await visitor.fetch(callback), visitor.origin);
  return { ...owner, sandbox, apiKey: undefined };
}

async function pasteKey(visitor: Visitor, options: ConnectOptions): Promise<SignIn> {
  const form = await visitor.fetch(KEY_PATH);
  // The form links to the page of Qentrah's where keys are made.
  const link = form.ok ? /href="([^"]+\/settings\/api-keys)"/.exec(await form.clone().text())?.[1] : undefined;
  if (!link) throw await unexpected(KEY_PATH, form);
  const sandbox = sandboxAt(new URL(link));
  const owner = await ownerOf(sandbox, options);
  // The default user owns only the standard organizations, while a key can be made for any.
  const apiKey = await sandbox.createKey(owner.organizationId, { user: options.userId && owner.userId });
  const body = new URLSearchParams({ organization: owner.organizationId, key: apiKey });
  await redirectOf("the key form", await visitor.fetch(KEY_PATH, { method: "POST", body }), visitor.origin);
  return { ...owner, sandbox, apiKey };
}

async function signIn(visitor: Visitor, options: ConnectOptions): Promise<SignIn> {
  const next = await redirectOf(START_PATH, await visitor.fetch(START_PATH), visitor.origin);
  const onlyKeys = next.pathname === KEY_PATH;
  if (onlyKeys && options.method === "oauth") throw new Error("connect failed: the app has OAuth off.");
  if (!onlyKeys && options.method !== "api_key") return consent(visitor, next, options);
  visitor.origin = new URL(next.searchParams.get("redirect_uri") ?? next).origin;
  return pasteKey(visitor, options);
}

/**
 * Signs a made-up organization in to the app under test, through its real routes. The app must use a sandbox.
 *
 * @example
 * const { organizationId, cookie } = await connect("http://localhost:8787");
 */
export async function connect(app: App, options: ConnectOptions = {}): Promise<Connected> {
  const visitor = new Visitor(app, options.headers ?? {});
  const signedIn = await signIn(visitor, options);
  // These served only the trip to Qentrah and back.
  for (const name of visitor.cookies.keys()) if (name.includes("qentrah_pending")) visitor.cookies.delete(name);
  return {
    ...signedIn,
    cookie: visitor.cookie,
    cookies: [...visitor.cookies].map(([name, value]) => ({ name, value, url: visitor.origin, httpOnly: true })),
    fetch: (path, init) => visitor.fetch(path, init),
    fetchAs(headers) {
      const other = new Visitor(app, headers);
      other.origin = visitor.origin;
      return (path, init) => other.fetch(path, init);
    },
  };
}
