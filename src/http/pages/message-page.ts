import { html } from "hono/html";
import type { Words } from "../../language/words.ts";
import type { AppContext } from "../context.ts";
import { appNameIn } from "./document.ts";
import { scriptlessPage } from "./layout.ts";
import { type Markup, named, sentence } from "./markup.ts";

export interface Link {
  href: string;
  label(words: Words): string;
}

/**
 * Asks for this page again, from our own site. The person may have signed in to the app meanwhile, or its cookie may
 * have missed a link from another site.
 */
export function againLink(c: AppContext): Link | undefined {
  return c.req.method === "GET" ? { href: "", label: ({ common }) => common.tryAgain } : undefined;
}

export function backLink(c: AppContext, { common }: Words, href: string): Markup {
  return html`<a class="button" href="${href}"><span>${sentence(common.backTo, { app: named(appNameIn(c)) })}</span></a>`;
}

interface Message {
  title: string;
  message: Markup | string;
  /** Names a failure in every language, for the person to quote. */
  code?: string;
  link?: Link;
  /** Where a failure leads back to in the app. By default, its home page. */
  back?: string;
}

export function messagePage(c: AppContext, status: number, say: (words: Words) => Message): Promise<Response> {
  return scriptlessPage(c, status, (words) => {
    const { title, message, code, link, back = "/" } = say(words);
    const quotable = code && html`<p class="small"><code>${code}</code></p>`;
    const action = link && html`<a class="button primary" href="${link.href}">${link.label(words)}</a>`;
    const wayBack = status >= 400 && backLink(c, words, back);
    return { title, content: html`<h1>${title}</h1><p>${message}</p>${quotable}${action}${wayBack}` };
  });
}
