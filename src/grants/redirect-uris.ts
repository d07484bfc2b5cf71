const MAX_URI_LENGTH = 2000;

/** Schemes that a browser or an operating system gives a meaning of its own, so they are no app's private one. */
const RESERVED_SCHEME = new RegExp(
  `^(${[
    "javascript|vbscript|livescript|data|file|filesystem|blob|about|view-source|jar|resource|res|mhtml|content",
    "https?|wss?|s?ftps?|gopher|smb|afp|nfs|ldaps?|ssh|telnet|mailto|tel|sms|urn|intent|android-app|shell|search-ms",
    "chrome(-.+)?|edge|microsoft-edge(-.+)?|devtools|ms-(msdt|officecmd|appinstaller|settings|word|excel|powerpoint)",
  ].join("|")}):$`,
);

/** Only these may differ from the registered URI by their port (RFC 8252 section 7.3). */
const LOOPBACK = /^(http:\/\/(?:localhost|127\.0\.0\.1|\[::1\]))(?::\d{1,5})?(?=[/?]|$)/;

/** Printable ASCII with no backslash or fragment reads the same to every parser, and is safe in a header. */
function parsePlain(uri: string): URL | null {
  const url = uri.length <= MAX_URI_LENGTH && /^[\x21-\x7e]+$/.test(uri) && !/[\\#]/.test(uri) ? URL.parse(uri) : null;
  return url && !url.username && !url.password ? url : null;
}

export function isHttpsUrl(uri: string): boolean {
  return /^https:\/\/[^/]/.test(uri) && parsePlain(uri)?.hostname.includes("*") === false;
}

export function isRedirectUri(uri: string): boolean {
  const url = parsePlain(uri);
  return url !== null && (isHttpsUrl(uri) || LOOPBACK.test(uri) || !RESERVED_SCHEME.test(url.protocol));
}

export function isRegistered(uri: string, registered: string[]): boolean {
  // Editors register `http://127.0.0.1:33418` and send it with a slash, which is the same address.
  const portless = (text: string): string => text.replace(LOOPBACK, "$1/").replace(/^(http:\/\/[^/]+\/)\//, "$1");
  return isRedirectUri(uri) && registered.some((known) => portless(known) === portless(uri));
}

/** For a URI that has passed `isRedirectUri`. */
export function hasOwnScheme(uri: string): boolean {
  return !/^https?:/.test(uri);
}
