import { createQentrahClient, QentrahError } from "../client/index.ts";
import { button, byId, element } from "./dom.ts";

/** Qentrah decides which organization comes back, so the address must not name the one that was on show. */
export function authorizeAgain(): void {
  createQentrahClient().authorize({ returnTo: "/" });
}

export function alertBox(sentence: string, ...controls: Node[]): HTMLElement {
  return element("div", { class: "problem", role: "alert" }, element("p", {}, sentence), ...controls);
}

export function sentenceOf(thrown: unknown): string {
  if (thrown instanceof QentrahError) return thrown.message;
  reportError(thrown);
  return "This could not be shown. Try again in a moment.";
}

/** The error's sentence, with the button that its action calls for. */
export function problem(thrown: unknown, retry: () => void): HTMLElement {
  const controls = {
    authorize: () =>
      element("a", { class: "button", href: byId<HTMLAnchorElement>("authorize").href }, "Authorize with Qentrah"),
    reconnect: () => button("Reconnect", authorizeAgain),
    contact_admin: () => button("Check again", retry),
    retry: () => button("Try again", retry),
    none: () => button("Try again", retry),
  };
  return alertBox(sentenceOf(thrown), controls[thrown instanceof QentrahError ? thrown.action : "retry"]());
}

/** News about the whole page, above everything else. */
export function announce(...content: Node[]): void {
  byId("notice").replaceChildren(...content);
}

export function goodNews(...sentence: (Node | string)[]): HTMLElement {
  return element("p", { class: "news", role: "status" }, ...sentence);
}
