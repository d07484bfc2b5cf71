import { html, raw } from "hono/html";
import styles from "../../../.generated/form-styles.txt";
import { type Words, wordsIn } from "../../language/words.ts";
import { randomText } from "../../platform/sealing.ts";
import type { AppContext } from "../context.ts";
import { ownPathOf, respondWithPage, switchLink } from "./document.ts";
import { languageOf } from "./language.ts";
import type { Markup } from "./markup.ts";

export type View = (words: Words) => { title: string; content: Markup };

/** Escaped once more in the switch's link, a longer address could pass the limit on a URL. */
const MAX_LINKED_LENGTH = 2500;

/**
 * A page with no script. Its language switch asks for the same address again, so a page that cannot be asked for again
 * has none: the answer to a POST, and a refusal, which would count against a limit each time.
 *
 * The policy has no `form-action`: Chromium applies that to every redirect after a submit, which would stop an app's
 * own scheme and any client whose callback redirects onward.
 */
export function scriptlessPage(c: AppContext, status: number, view: View): Promise<Response> {
  const [language, path, nonce] = [languageOf(c), ownPathOf(c), randomText(16)];
  const { title, content } = view(wordsIn(language));
  const canRepeat = c.req.method === "GET" && status < 400 && path.length <= MAX_LINKED_LENGTH;
  return respondWithPage(c, status, {
    language,
    title,
    allows: [`style-src 'nonce-${nonce}'`, "img-src https:"],
    head: html`<style nonce="${nonce}">${raw(styles)}</style>`,
    controls: canRepeat ? switchLink(language, path) : html``,
    main: content,
  });
}
