import { html, raw } from "hono/html";
import icon from "../../../.generated/icon.txt";
import { DEFAULT_APP_NAME } from "../../config.ts";
import { ABOUT, type Language, switchUrl } from "../../language/languages.ts";
import { type AppContext, settingsIn } from "../context.ts";
import { type Markup, named } from "./markup.ts";

export interface PageDocument {
  language: Language;
  title?: string;
  /** The content security policy, beyond what every page has. */
  allows: string[];
  head: Markup;
  /** What the bar holds beside the product's name. */
  controls: Markup;
  main: Markup;
  view?: string;
}

export function appNameIn(c: AppContext): string {
  return settingsIn(c).config?.appName ?? DEFAULT_APP_NAME;
}

export function ownPathOf(c: AppContext): string {
  const { pathname, search } = new URL(c.req.url);
  return pathname + search;
}

export function switchLink(language: Language, back: string): Markup {
  const { other } = ABOUT[language];
  return html`<a id="language" class="button quiet" lang="${other}" href="${switchUrl(other, back)}">${ABOUT[other].name}</a>`;
}

/** What every page is: in one language from its first paint, under the partner's name, never framed and never kept. */
export async function respondWithPage(c: AppContext, status: number, page: PageDocument): Promise<Response> {
  const { language, title, allows, head, controls, main, view } = page;
  const appName = appNameIn(c);
  const text = await html`<!doctype html>
<html lang="${language}" dir="${ABOUT[language].direction}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="robots" content="noindex">
<meta name="referrer" content="same-origin">
<title>${title && `${title} · `}${appName}</title>
${head}
</head>
<body data-view="${view}">
<header class="bar"><p class="brand">${raw(icon)}${named(appName)}</p>${controls}</header>
<main>${main}</main>
</body>
</html>`;
  c.header("Vary", "Accept-Language, Cookie", { append: true });
  return c.html(text, status as 200, {
    "Content-Security-Policy": ["default-src 'none'", ...allows, "base-uri 'none'", "frame-ancestors 'none'"].join(
      "; ",
    ),
    "Content-Language": language,
    "Cache-Control": "no-store",
    "X-Frame-Options": "DENY",
    // Under `no-referrer` a browser may send `Origin: null`, and our forms and signing out would be refused.
    // The meta tag says it again, since Hono's secureHeaders() replaces this header.
    "Referrer-Policy": "same-origin",
  });
}
