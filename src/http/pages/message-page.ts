import { html } from "hono/html";
import type { AppContext } from "../context.ts";
import { page } from "./layout.ts";

export function messagePage(
  c: AppContext,
  status: number,
  title: string,
  message: string,
  link?: { href: string; label: string },
): Promise<Response> {
  const action = link && html`<a class="button primary" href="${link.href}">${link.label}</a>`;
  return page(c, status, title, html`<h1>${title}</h1><p>${message}</p>${action}`);
}
