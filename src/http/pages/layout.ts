import { html, raw } from "hono/html";
import { randomText } from "../../platform/sealing.ts";
import type { AppContext } from "../context.ts";
import { STYLESHEET } from "./stylesheet.ts";

export type Markup = ReturnType<typeof html>;

/**
 * A page with no script, which cannot be framed. The policy has no `form-action`: Chromium applies that to every
 * redirect after a submit, which would stop an app's own scheme and any client whose callback redirects onward.
 */
export async function page(c: AppContext, status: number, title: string, content: Markup): Promise<Response> {
  const nonce = randomText(16);
  const policy = `default-src 'none'; style-src 'nonce-${nonce}'; img-src https:; base-uri 'none'; frame-ancestors 'none'`;
  const document = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style nonce="${nonce}">${raw(STYLESHEET)}</style>
</head>
<body><main>${content}</main></body>
</html>`;
  return c.html(await document, status as 200, {
    "Content-Security-Policy": policy,
    "X-Frame-Options": "DENY",
    // Under `no-referrer` the form would be posted with `Origin: null`.
    "Referrer-Policy": "same-origin",
  });
}
