import { beforeEach } from "vitest";
import { digest, randomText } from "../../src/platform/sealing.ts";
import { APP_URL, admin, configure, connect, newBrowser } from "./edge.ts";

export const REDIRECT_URI = "https://app.example/callback";
export const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";
export const MCP = `${APP_URL}/mcp`;
export const API = `${APP_URL}/api/qentrah`;

export const configureAgents = (settings = {}) => configure({ AGENT_ACCESS: "true", ...settings });

export function useAgentAccess() {
  beforeEach(() => configureAgents());
}

/** Members that are `undefined` are left out. */
export const formOf = (fields) =>
  new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined));

export function post(path, fields, headers = {}) {
  return newBrowser().call(path, { method: "POST", body: formOf(fields), headers: { Origin: null, ...headers } });
}

export function register(metadata = {}, headers = {}) {
  const json = {
    client_name: "Made-up app",
    redirect_uris: [REDIRECT_URI],
    grant_types: ["authorization_code", "refresh_token", DEVICE_GRANT],
    token_endpoint_auth_method: "none",
    ...metadata,
  };
  return newBrowser().call("/oauth/register", { method: "POST", json, headers });
}

/** An OAuth client, as it talks to the Worker. */
export class App {
  verifier = randomText(32);

  constructor({ client_id, client_secret }) {
    this.id = client_id;
    this.secret = client_secret;
  }

  post(path, fields) {
    return post(path, { client_id: this.id, client_secret: this.secret, ...fields });
  }

  async authorizePath(parameters = {}) {
    return `/oauth/authorize?${formOf({
      response_type: "code",
      client_id: this.id,
      redirect_uri: REDIRECT_URI,
      state: "the state",
      code_challenge: await digest(this.verifier),
      code_challenge_method: "S256",
      ...parameters,
    })}`;
  }

  async code(browser, parameters) {
    const decided = await decide(browser, await consentIn(browser, await this.authorizePath(parameters)));
    return replyIn(decided).code;
  }

  exchange(code, fields = {}) {
    const request = { code, code_verifier: this.verifier, redirect_uri: REDIRECT_URI, ...fields };
    return this.post("/oauth/token", { grant_type: "authorization_code", ...request });
  }

  async tokens(browser, parameters) {
    return (await this.exchange(await this.code(browser, parameters))).body;
  }

  refresh(refresh_token, fields = {}) {
    return this.post("/oauth/token", { grant_type: "refresh_token", refresh_token, ...fields });
  }

  credentials(fields = {}) {
    return this.post("/oauth/token", { grant_type: "client_credentials", ...fields });
  }

  async startDevice(fields = {}) {
    return (await this.post("/oauth/device_authorization", fields)).body;
  }

  poll({ device_code }) {
    return this.post("/oauth/token", { grant_type: DEVICE_GRANT, device_code });
  }
}

export const newApp = async (metadata) => new App((await register(metadata)).body);

export const newService = async (json) => new App((await admin("/clients", { method: "POST", json })).body);

/** Opens a consent page, and gives the sealed value of its form. */
export async function consentIn(browser, path) {
  const response = await browser.fetch(path);
  const sealed = /name="consent" value="([^"]+)"/.exec(await response.text())?.[1];
  if (!sealed) throw new Error(`No consent page: ${response.status} ${response.headers.get("Location")}`);
  return sealed;
}

export function decide(browser, consent, decision = "allow", headers = {}) {
  return browser.fetch("/oauth/consent", { method: "POST", body: formOf({ consent, decision }), headers });
}

/** The query that a response sends back to the client. */
export const replyIn = (response) => Object.fromEntries(new URL(response.headers.get("Location")).searchParams);

/** The code that a page shows for its failure, and the query of its link back to the client. */
export async function failureIn(response) {
  const page = await response.text();
  const href = /<a [^>]*href="([^"]+)"/.exec(page)?.[1].replaceAll("&amp;", "&");
  return {
    code: /<code>(\w+)<\/code>/.exec(page)?.[1],
    reply: href && Object.fromEntries(new URL(href, APP_URL).searchParams),
  };
}

/** A connected organization whose person has approved a new app. */
export async function approved(parameters, metadata) {
  const [tenant, app] = await Promise.all([connect(), newApp(metadata)]);
  return { ...tenant, app, tokens: await app.tokens(tenant.browser, parameters) };
}

export function withBearer(token, path = "/api/qentrah/me", init = {}) {
  const headers = { Authorization: `Bearer ${token}`, Origin: null, ...init.headers };
  return newBrowser().call(path, { ...init, headers });
}

/** "ok", or the code of the error. */
export async function outcomeOf(answering) {
  const { status, body } = await answering;
  return status < 300 ? "ok" : body.error;
}

export const read = (token, path) => outcomeOf(withBearer(token, path));

/** One request of revision 2026-07-28. */
export function mcp(token, method, params = {}, { path = "/mcp", headers } = {}) {
  const _meta = {
    "io.modelcontextprotocol/protocolVersion": "2026-07-28",
    "io.modelcontextprotocol/clientCapabilities": {},
  };
  return withBearer(token, path, {
    method: "POST",
    json: { jsonrpc: "2.0", id: 1, method, params: { ...params, _meta } },
    headers: {
      Accept: "application/json, text/event-stream",
      "Mcp-Protocol-Version": "2026-07-28",
      "Mcp-Method": method,
      "Mcp-Name": params.name ?? null,
      ...headers,
    },
  });
}

/** Whether a token works at the API, and at MCP. */
export async function reachOf(token) {
  return [await read(token), await outcomeOf(mcp(token, "tools/list"))].map((outcome) => outcome === "ok");
}

export const toolsOf = async (token) => (await mcp(token, "tools/list")).body.result.tools;

export const callTool = async (token, name, input, options) =>
  (await mcp(token, "tools/call", { name, arguments: input }, options)).body.result;
