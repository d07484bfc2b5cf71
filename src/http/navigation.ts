import type { AppContext } from "./context.ts";

/** A person's browser is about to show the answer. Older browsers, and any on plain http, send no `Sec-Fetch-Mode`. */
export function isNavigation(c: AppContext): boolean {
  const mode = c.req.header("Sec-Fetch-Mode");
  // A proxy built on `fetch` overwrites the mode, and leaves the destination.
  if (mode === "navigate" || c.req.header("Sec-Fetch-Dest") === "document") return true;
  return /^text\/html\b/i.test(c.req.header("Accept") ?? "") && c.req.header("Sec-Fetch-Dest") !== "empty";
}

const PURPOSE_HEADERS = ["Sec-Purpose", "Purpose", "X-Purpose", "X-Moz"];

/**
 * The answer for a request that nobody has clicked, at an address whose GET changes something. A prefetch is refused,
 * because a browser would show a successful one in place of the real click.
 */
export function answerUnclicked(c: AppContext): Response | undefined {
  if (PURPOSE_HEADERS.some((name) => /\b(prefetch|prerender|preview)\b/i.test(c.req.header(name) ?? ""))) {
    return c.body(null, 403);
  }
  return c.req.method === "HEAD" ? c.body(null, 200) : undefined;
}
