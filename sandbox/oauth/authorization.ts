import { renewConnection } from "../connections.ts";
import { Refusal } from "../refusal.ts";
import { checkMayAllow } from "../roles.ts";
import type { Services } from "../services.ts";
import { findUserIn } from "../tenants.ts";

export interface Person {
  user: string;
  organization: string;
}

/** The library's authorize step. It leads to the sign-in, consent or error page or straight to the callback. */
export function authorize(services: Services, query: string, person: Person): Promise<URL> {
  return step(services, person, `/oauth2/authorize${query}`);
}

/** Goes on from the sign-in page as the library does after a login: with the same request, less `prompt=login`. */
export function signIn(services: Services, query: string, person: Person): Promise<URL> {
  const request = new URLSearchParams(query);
  const prompts = (request.get("prompt") ?? "").split(" ").filter((prompt) => prompt && prompt !== "login");
  if (prompts.length > 0) request.set("prompt", prompts.join(" "));
  else request.delete("prompt");
  return authorize(services, `?${request}`, person);
}

/** The library's consent step, for the signed query that `authorize` gave the consent page. */
export async function decide(services: Services, query: string, person: Person, accept: boolean): Promise<URL> {
  const { database } = services;
  const request = new URLSearchParams(query);
  const clientId = request.get("client_id") ?? "";
  if (accept) checkMayAllow(services, findUserIn(database, person.user, person.organization), clientId);
  const next = await step(services, person, "/oauth2/consent", { accept, oauth_query: query.slice(1) });
  if (accept && next.searchParams.has("code")) {
    renewConnection(database, person.organization, clientId, request.get("scope")?.split(" "));
  }
  return next;
}

/** All the steps, as a person in a browser would take them. */
export async function walkThrough(services: Services, start: URL, person: Person, accept: boolean): Promise<string> {
  if (start.pathname !== "/oauth/authorize") throw new Refusal(`${start.pathname} is not /oauth/authorize.`);
  let next = await authorize(services, start.search, person);
  if (next.href.startsWith(`${services.url}/sign-in?`)) next = await signIn(services, next.search, person);
  if (next.href.startsWith(`${services.url}/oauth/consent?`))
    next = await decide(services, next.search, person, accept);
  if (next.href.startsWith(`${services.url}/oauth/error?`)) {
    throw new Refusal(`Qentrah would show its error page: ${next.searchParams.get("error") ?? "login_required"}.`);
  }
  return next.href;
}

async function step(services: Services, person: Person, path: string, body?: object): Promise<URL> {
  const { database, library, ledger, url } = services;
  findUserIn(database, person.user, person.organization);
  const response = await library.call(path, {
    method: body ? "POST" : "GET",
    headers: {
      Accept: "application/json",
      "Content-Type": "application/json",
      Cookie: await library.sessionCookie(person.user, person.organization),
      Origin: url,
    },
    body: body && JSON.stringify(body),
  });
  const answer = (await response.json().catch(() => ({}))) as { url?: string; error?: string; message?: string };
  if (!answer.url) {
    const cause = answer.error ?? answer.message ?? `status ${response.status}`;
    throw new Refusal(`The authorization request is not valid, or is too old (${cause}). Start again from the app.`);
  }
  const next = new URL(answer.url, url);
  const code = next.searchParams.get("code");
  if (code) ledger.noteIssued(person.organization, code);
  return next;
}
