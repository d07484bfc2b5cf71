import type { DefaultEdition, EditionName } from "../qentrah/records.ts";
import { takeCallback } from "./callback.ts";
import { AUTH, type Call, checkId, segment, send, urlOf } from "./request.ts";
import type { ClientOptions, ConnectionClient, QentrahClient, ResourceClient } from "./types.ts";

export type { HeldOrganization, SessionState } from "../connect/session-state.ts";
export type { Action, CallbackErrorCode } from "../errors.ts";
export type {
  EditionName,
  ListOf,
  Me,
  QueryOf,
  RecordOf,
  ResourceName,
  Upserted,
  WriteOf,
  Written,
} from "../qentrah/records.ts";
export type { Callback } from "./callback.ts";
export { QentrahError, type QentrahErrorCode } from "./error.ts";
export type { CallOptions, ClientOptions, Grant, QentrahClient, ReadOptions, UpsertOptions } from "./types.ts";

/** Promises, JSON and UI frameworks probe an object for names such as `then` and `__v_isRef`. */
const RESOURCE_NAME = /^(?!then$|toJSON$)[a-z]/;

function workspacePath({ organizationId }: ClientOptions, name: string): string {
  return `/qentrah${organizationId === undefined ? "" : `/organizations${segment(organizationId)}`}${segment(name)}`;
}

// The methods are `async` so that a bad id rejects, as every other failure does.
function resourceClient(client: ClientOptions, name: string): ResourceClient<"clients"> {
  const at = (method: Call["method"], rest = ""): Call => ({ method, path: workspacePath(client, name) + rest });
  return {
    list: async (query, options) => send(client, { ...at("GET"), query }, options),
    get: async (id, options) =>
      send(client, { ...at("GET", segment(id)), query: { maxAge: options?.maxAge } }, options),
    create: async (body, options) => send(client, { ...at("POST"), body }, options),
    update: async (id, body, options) => send(client, { ...at("PATCH", segment(id)), body }, options),
    delete: async (id, options) => send(client, at("DELETE", segment(id)), options),
    upsert: async (id, body, options) => send(client, { ...at("PUT", `/external${segment(id)}`), body }, options),
  };
}

/** The Worker keeps 2,048 characters of it, and a much longer address would not even reach the Worker. */
function shortEnough({ href, origin, pathname, search }: URL): string {
  return [href, origin + pathname + search, origin + pathname].find(({ length }) => length <= 2048) ?? origin;
}

function connectionClient(client: ClientOptions): ConnectionClient {
  const { organizationId } = client;
  const named = (): object => (organizationId === undefined ? {} : { organizationId: checkId(organizationId) });
  return {
    session: (options) => send(client, { method: "GET", path: `${AUTH}/session` }, options),
    authorize: ({ returnTo = location.href, move, openedFor } = {}) =>
      location.assign(
        urlOf(client, `${AUTH}/start`, {
          return_to: shortEnough(new URL(returnTo, location.href)),
          move: move || undefined,
          opened_for: openedFor,
        }),
      ),
    takeCallback,
    takeCallbackError: () => takeCallback()?.error ?? null,
    logout: (options) => send(client, { method: "POST", path: `${AUTH}/logout`, empty: true }, options),
    disconnect: async (options) =>
      send(client, { method: "POST", path: `${AUTH}/disconnect`, body: named(), empty: true }, options),
    me: async (options) =>
      send(client, { method: "GET", path: workspacePath(client, "me"), query: { maxAge: options?.maxAge } }, options),
    // A missing id must fail, and not fall back to whichever organization was authorized last.
    forOrganization: (id) => createQentrahClient({ ...client, organizationId: id ?? "" }),
    grants: {
      list: async (options) =>
        send(
          client,
          { method: "GET", path: `${AUTH}/grants`, query: { ...named(), all: options?.all || undefined } },
          options,
        ),
      revoke: async (id, options) =>
        send(client, { method: "DELETE", path: `${AUTH}/grants${segment(id)}`, query: named(), empty: true }, options),
    },
  };
}

/**
 * A client for the Worker's browser routes. It holds no token: the session cookie is the credential. For another
 * edition than the default, name it: `createQentrahClient<"projects">()`.
 *
 * @example
 * const qentrah = createQentrahClient();
 * const { data } = await qentrah.clients.list({ search: "haddad" });
 */
export function createQentrahClient<E extends EditionName = DefaultEdition>(
  options: ClientOptions = {},
): QentrahClient<E> {
  // The resource table is here only as types, so a resource's methods are made when its name is first used.
  return new Proxy(connectionClient(options), {
    get(target: ConnectionClient, name: string | symbol): unknown {
      if (typeof name === "string" && !(name in target) && RESOURCE_NAME.test(name)) {
        Reflect.set(target, name, resourceClient(options, name));
      }
      return Reflect.get(target, name);
    },
  }) as unknown as QentrahClient<E>;
}
