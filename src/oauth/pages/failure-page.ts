import { html } from "hono/html";
import { type ErrorCode, errors } from "../../errors.ts";
import type { AppContext } from "../../http/context.ts";
import { errorText, type Markup, sentence } from "../../http/pages/markup.ts";
import { type Link, messagePage } from "../../http/pages/message-page.ts";
import { lookUp } from "../../language/phrases.ts";
import type { Words } from "../../language/words.ts";
import type { OAuthError } from "../errors.ts";
import type { FailureCode } from "../failures.ts";

/** The same request may have been allowed in another tab, so these must not say that the app has no access. */
const STALE_PAGE: string[] = [
  "request_expired",
  "session_ended",
  "account_changed",
  "connection_changed",
] satisfies FailureCode[];

function textOf(words: Words, { message, reason: { code, detail = "" } }: OAuthError): Markup {
  const ours = lookUp(words.failures, code);
  // In an Arabic sentence, the punctuation of a list or a URL would change places.
  if (ours) return sentence(ours, { detail: /\W/.test(detail) ? html`<bdi dir="ltr">${detail}</bdi>` : detail });
  return errorText(words, { code: Object.hasOwn(errors, code) ? (code as ErrorCode) : "invalid_request", message });
}

export function failurePage(c: AppContext, error: OAuthError, link?: Link): Promise<Response> {
  return messagePage(c, error.status, (words) => ({
    title: STALE_PAGE.includes(error.reason.code) ? words.agents.nothingChanged : words.agents.notConnected,
    message: textOf(words, error),
    code: error.reason.code,
    link,
  }));
}
