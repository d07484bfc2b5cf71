import { hash, randomBytes } from "node:crypto";
import { afterAll, beforeAll, expect, inject } from "vitest";
import { PUBLIC_APP } from "../../sandbox/apps.ts";
import {
  type AppCredentials,
  type EditionName,
  type SandboxControl,
  sandboxControl,
} from "../../sandbox/control-client.ts";
import type { Sandbox } from "../../sandbox/index.ts";

export const CALLBACK = "http://localhost:8787/callback";
export const READ_SCOPES = "organization:read client:read property:read offline_access";

type Fields = Record<string, string | undefined>;

/** The sandbox that the whole run shares, for tests that change only tenants and apps of their own. */
export function useSharedSandbox(provided = "sandboxUrl") {
  const url = inject(provided);
  const control = sandboxControl(url);
  beforeAll(() => control.addRedirectUri(CALLBACK));
  return { url, control };
}

/** A sandbox of the file's own, for tests that move its clock or change its standard organizations. */
export function useSandbox(edition?: EditionName) {
  const shared = {} as { url: string; control: SandboxControl };
  let sandbox: Sandbox;
  beforeAll(async () => {
    // Loading the OAuth library takes seconds, which the files that share a sandbox are spared.
    const { startSandbox } = await import("../../sandbox/index.ts");
    sandbox = await startSandbox({ redirectUris: [CALLBACK], edition });
    Object.assign(shared, { url: sandbox.url, control: sandboxControl(sandbox.url) });
  });
  afterAll(() => sandbox.close());
  return shared;
}

export async function read(pending: Promise<Response>) {
  const response = await pending;
  const text = await response.text();
  const isJson = text && response.headers.get("Content-Type")?.includes("json");
  return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
}

function form(fields: Fields) {
  return new URLSearchParams(
    Object.entries(fields).filter((field): field is [string, string] => field[1] !== undefined),
  );
}

/** A bare OAuth client for one user and organization, which sends exactly what a test tells it to. */
export function partner(url: string, user: string, organization: string, app: AppCredentials = PUBLIC_APP) {
  const verifier = randomBytes(32).toString("base64url");
  const resource = `${url}/api/v1/partner`;
  const post = (path: string, fields: Fields, headers = {}) => {
    const body = form({ client_id: app.clientId, client_secret: app.clientSecret, ...fields });
    return read(fetch(url + path, { method: "POST", body, headers, redirect: "manual" }));
  };
  const self = {
    user,
    organization,
    authorizeUrl: (fields: Fields = {}) =>
      `${url}/oauth/authorize?${form({
        response_type: "code",
        client_id: app.clientId,
        redirect_uri: CALLBACK,
        scope: READ_SCOPES,
        resource,
        state: "some-state",
        code_challenge: hash("sha256", verifier, "base64url"),
        code_challenge_method: "S256",
        prompt: "consent",
        ...fields,
      })}`,
    callback: async (fields?: Fields, decision?: "allow" | "deny") => {
      const callback = await sandboxControl(url).consent(self.authorizeUrl(fields), { user, organization, decision });
      return Object.fromEntries(new URL(callback).searchParams);
    },
    exchange: (code: string | undefined, fields?: Fields) =>
      post("/oauth/token", {
        grant_type: "authorization_code",
        code,
        code_verifier: verifier,
        redirect_uri: CALLBACK,
        resource,
        ...fields,
      }),
    connect: async (fields?: Fields) => (await self.exchange((await self.callback(fields)).code)).body,
    refresh: (token: string, fields?: Fields, headers?: object) =>
      post("/oauth/token", { grant_type: "refresh_token", refresh_token: token, resource, ...fields }, headers),
    revoke: (token: string) => post("/api/auth/oauth2/revoke", { token, token_type_hint: "refresh_token" }),
    api: (token: string, path: string, method = "GET", body?: object) =>
      read(
        fetch(`${resource}/organizations/${organization}${path}`, {
          method,
          headers: { Authorization: `Bearer ${token}` },
          body: body && JSON.stringify(body),
        }),
      ),
  };
  return self;
}

/** One organization's API, with one bearer. */
export function caller(url: string, organization: string, bearer: string) {
  const call = (path: string, method?: string, body?: object) =>
    partner(url, "", organization).api(bearer, path, method, body);
  const data = async (path: string, method?: string, body?: object) => {
    const answer = await call(path, method, body);
    expect(answer.status, JSON.stringify(answer.body)).toBe(200);
    return answer.body.data;
  };
  const refusal = async (path: string, method?: string, body?: object) => {
    const answer = await call(path, method, body);
    return `${answer.status} ${answer.body.error}`;
  };
  return { organization, call, data, refusal };
}

/** A fresh organization, reached with a key. */
export async function withKey(url: string, options?: Parameters<SandboxControl["createKey"]>[1], clients?: number) {
  const [{ organization }] = await newPartners(url, { clients });
  const key = await sandboxControl(url).createKey(organization, options);
  return { key, ...caller(url, organization, key) };
}

/** A fresh user in two fresh organizations. */
export async function newPartners(url: string, options: { app?: AppCredentials; clients?: number } = {}) {
  const { users, organizations } = await sandboxControl(url).createTenant({
    organizations: 2,
    clients: options.clients,
  });
  const at = (n: number) => partner(url, users[0] as string, organizations[n] as string, options.app);
  return [at(0), at(1)] as const;
}
