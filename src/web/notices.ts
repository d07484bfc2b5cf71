import { QentrahError } from "../client/error.ts";
import { HOURLY_QUOTA, MAYBE_MONTHLY_QUOTA, MONTHLY_QUOTA } from "../errors.ts";
import { lookUp } from "../language/phrases.ts";
import { byId, type Child, element } from "./dom.ts";
import { shared } from "./speech.ts";

export function loading(): HTMLElement {
  return element("p", { class: "placeholder loading", role: "status" }, shared().common.loading);
}

export function alertBox(sentence: Child[], ...controls: Node[]): HTMLElement {
  return element("div", { class: "problem", role: "alert" }, element("p", {}, ...sentence), ...controls);
}

/** What the Worker says for a developer, which exists only in English. */
export function detail(message: string): HTMLElement {
  return element("span", { class: "detail", lang: "en", dir: "ltr" }, message);
}

/** An error is shown by its code. Only a bad setting and a spent quota need more, since they have to be named. */
export function sentenceOf(thrown: unknown): Child[] {
  const { errors, common } = shared();
  if (!(thrown instanceof QentrahError)) {
    reportError(thrown);
    return [common.notShown];
  }
  if (thrown.message === HOURLY_QUOTA) return [errors.hourly_quota];
  if (thrown.message === MONTHLY_QUOTA) return [errors.monthly_quota];
  if (thrown.message === MAYBE_MONTHLY_QUOTA) return [errors.maybe_monthly_quota];
  const sentence = lookUp(errors, thrown.code) ?? errors.unexpected_response;
  return thrown.code === "misconfigured" ? [sentence, " ", detail(thrown.message)] : [sentence];
}

/** News about the whole page, above everything else. */
export function announce(...content: Node[]): void {
  byId("notice").replaceChildren(...content);
}

export function goodNews(...sentence: Child[]): HTMLElement {
  return element("p", { class: "news", role: "status" }, ...sentence);
}
