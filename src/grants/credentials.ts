import { randomText } from "../platform/sealing.ts";

/*
 * Our codes, tokens and grant ids end in their home, the name of the object that knows them, so that no directory
 * is asked first. The home is an organization's id, except for a service that may use several organizations.
 */

const PREFIXES = { access: "qe1a", refresh: "qe1r", code: "qe1c", grant: "qe1g" } as const;
const FORM = /^(qe1[arcg])_[\w-]{43}_((?:client~)?[\w-]{1,128})$/;
const CLIENT_HOME = "client:";

export type CredentialKind = keyof typeof PREFIXES;

export function clientHome(clientId: string): string {
  return CLIENT_HOME + clientId;
}

/** `null` for a home that is not an organization's. */
export function organizationAt(home: string): string | null {
  return home.startsWith(CLIENT_HOME) ? null : home;
}

/** A bearer token cannot hold a colon (RFC 6750 section 2.1). */
export function newCredential(kind: CredentialKind, home: string, unique: string = randomText(32)): string {
  return `${PREFIXES[kind]}_${unique}_${home.replace(":", "~")}`;
}

/** `undefined` for text that is none of these kinds. */
export function homeOf(text: string, ...kinds: CredentialKind[]): string | undefined {
  const [, prefix, home] = FORM.exec(text) ?? [];
  return kinds.some((kind) => PREFIXES[kind] === prefix) ? home?.replace("~", ":") : undefined;
}
