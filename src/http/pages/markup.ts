import { html } from "hono/html";
import { type ErrorCode, errors } from "../../errors.ts";
import { withDigitsInOrder } from "../../language/digits.ts";
import { pieces } from "../../language/phrases.ts";
import type { Words } from "../../language/words.ts";

export type Markup = ReturnType<typeof html>;

export function sentence(text: string, values: Record<string, Markup | string>): Markup {
  return html`${pieces(text, values)}`;
}

/** A name keeps its own direction, and its groups of digits their order. */
export function named(name: string): Markup {
  return html`<bdi>${withDigitsInOrder(name, (run) => html`<bdo dir="ltr">${run}</bdo>`)}</bdi>`;
}

/** A name from a protocol or a setting, which runs left to right in any language. */
export function literal(text: string): Markup {
  return html`<code dir="ltr">${text}</code>`;
}

/** The sentence of an error's code. What the error says beyond that is for a developer, and exists only in English. */
export function errorText(words: Words, { code, message }: { code: ErrorCode; message: string }): Markup {
  const detail = message !== errors[code][2] && html` <span class="detail" lang="en" dir="ltr">${message}</span>`;
  return html`${words.errors[code]}${detail}`;
}
