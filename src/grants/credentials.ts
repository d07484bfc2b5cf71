import type { Config } from "../config.ts";
import { macOf, randomText } from "../platform/sealing.ts";

/*
 * Our codes, tokens and grant ids end in their home, the name of the object that knows them, so that no directory
 * is asked first. The home is an organization's id, except for a service that may use several organizations.
 */

const PREFIXES = { access: "qe1a", refresh: "qe1r", code: "qe1c", grant: "qe1g" } as const;
const FORM = /^(qe1[arcg])_[\w-]{43}_((?:client~)?[\w-]{1,128})$/;
const MAC_START = "qe1a_".length + 32;
const MAC_END = MAC_START + 11;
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
function written(kind: CredentialKind, home: string, unique: string): string {
  return `${PREFIXES[kind]}_${unique}_${home.replace(":", "~")}`;
}

export function grantIdOf(home: string, hash: string): string {
  return written("grant", home, hash);
}

/** 192 random bits and their MAC fill the same 43 characters as the 256 random bits of release 0.1.0. */
export async function newCredential({ secrets }: Config, kind: CredentialKind, home: string): Promise<string> {
  const random = randomText(24);
  return written(kind, home, random + (await macOf(secrets[0], written(kind, home, random))));
}

/**
 * Whether we made this text under one of today's secrets. It only spares an object a stranger's question: the object
 * judges every token by its hash, so one with no right MAC may still be good.
 */
export async function hasRightMac({ secrets }: Config, text: string): Promise<boolean> {
  const encoder = new TextEncoder();
  const given = encoder.encode(text.slice(MAC_START, MAC_END));
  for (const secret of secrets) {
    const right = encoder.encode(await macOf(secret, text.slice(0, MAC_START) + text.slice(MAC_END)));
    if (given.length === right.length && crypto.subtle.timingSafeEqual(given, right)) return true;
  }
  return false;
}

/** `undefined` for text that is none of these kinds. */
export function homeOf(text: string, ...kinds: CredentialKind[]): string | undefined {
  const [, prefix, home] = FORM.exec(text) ?? [];
  return kinds.some((kind) => PREFIXES[kind] === prefix) ? home?.replace("~", ":") : undefined;
}
