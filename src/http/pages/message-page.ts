import { html } from "hono/html";
import type { AppContext } from "../context.ts";
import { page } from "./layout.ts";

export interface Link {
  href: string;
  label: string;
}

/** `code` names a failure in every language, for the person to quote. */
export function messagePage(
  c: AppContext,
  status: number,
  title: string,
  message: string,
  link?: Link,
  code?: string,
): Promise<Response> {
  const action = link && html`<a class="button primary" href="${link.href}">${link.label}</a>`;
  const named = code && html`<p class="small"><code>${code}</code></p>`;
  return page(c, status, title, html`<h1>${title}</h1><p>${message}</p>${named}${action}`);
}
