import { html, raw } from "hono/html";
import styles from "../../../.generated/form-styles.txt";
import { ABOUT, LANGUAGE_PATH, LANGUAGES, type Language } from "../../language/languages.ts";
import { type Words, wordsIn } from "../../language/words.ts";
import { open, randomText, seal } from "../../platform/sealing.ts";
import { type AppContext, runtimeOf, settingsIn } from "../context.ts";
import { ownPathOf, respondWithPage, switchLink } from "./document.ts";
import { languageOf } from "./language.ts";
import type { Markup } from "./markup.ts";

interface Drawn {
  title: string;
  content: Markup;
}

/** It may be called for each language, so it only draws. */
export type View = (words: Words) => Drawn;

type Copies = Record<Language, { title: string; content: string }>;

const BINDING = { purpose: "page copy", subject: "page" };
/** Escaped once more in the switch's link, a longer address could pass the limit on a URL. */
const MAX_LINKED_LENGTH = 2500;

/**
 * The policy has no `form-action`: Chromium applies that to every redirect after a submit, which would stop an app's
 * own scheme and any client whose callback redirects onward.
 */
function respond(c: AppContext, status: number, language: Language, drawn: Drawn, controls: Markup): Promise<Response> {
  const nonce = randomText(16);
  return respondWithPage(c, status, {
    language,
    title: drawn.title,
    allows: [`style-src 'nonce-${nonce}'`, "img-src https:"],
    head: html`<style nonce="${nonce}">${raw(styles)}</style>`,
    controls,
    main: drawn.content,
  });
}

function switchForm(language: Language, sealed: string): Markup {
  const { other } = ABOUT[language];
  return html`<form method="post" action="${LANGUAGE_PATH}?to=${other}"><input type="hidden" name="page" value="${sealed}">
<button id="language" class="quiet" lang="${other}">${ABOUT[other].name}</button></form>`;
}

async function copiesOf(view: View): Promise<Copies> {
  const copies: Partial<Copies> = {};
  for (const language of LANGUAGES) {
    const { title, content } = view(wordsIn(language));
    copies[language] = { title, content: String(await content) };
  }
  return copies as Copies;
}

/**
 * A page with no script. Its language switch asks for the same address again, where that is harmless. The answer to a
 * POST cannot be asked for again, and a repeated refusal would count against a limit, so those pages carry themselves
 * in both languages, sealed, and the switch posts that.
 */
export async function scriptlessPage(c: AppContext, status: number, view: View): Promise<Response> {
  const [language, path, { config }] = [languageOf(c), ownPathOf(c), settingsIn(c)];
  const canRepeat = c.req.method === "GET" && status < 400 && path.length <= MAX_LINKED_LENGTH;
  const controls =
    canRepeat || !config
      ? switchLink(language, path)
      : switchForm(language, await seal(config.secrets, BINDING, await copiesOf(view)));
  return respond(c, status, language, view(wordsIn(language)), controls);
}

/** The page that a switch has posted, in another language. `undefined` if we did not seal it. */
export async function copiedPage(c: AppContext, language: Language, sealed: string): Promise<Response | undefined> {
  const opened = await open<Copies>(runtimeOf(c).config.secrets, BINDING, sealed);
  if (!opened.ok) return undefined;
  const { title, content } = opened.value[language];
  return respond(c, 200, language, { title, content: raw(content) }, switchForm(language, sealed));
}
