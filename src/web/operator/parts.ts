import { lookUp } from "../../language/phrases.ts";
import { button, type Child, element, isolated, literal, tag } from "../dom.ts";
import { alertBox, announce, goodNews, sentenceOf } from "../notices.ts";
import { panel } from "../panel.ts";
import { moment } from "../speech.ts";
import type { Ask, Status, Summary } from "./api.ts";
import { words } from "./given.ts";
import { addressOf, type Place } from "./place.ts";

export interface Screen {
  ask: Ask;
  /** Aborts when another screen is drawn. */
  signal: AbortSignal;
  place: Place;
  go(place: Place, news?: Child[]): void;
}

export function failure(thrown: unknown, retry: () => void): Node {
  return alertBox(sentenceOf(thrown), button(words().common.tryAgain, retry));
}

/** A card that loads, and fails, by itself. */
export function card({ signal }: Screen, id: string, title: string, content: () => Promise<Node[]>): HTMLElement {
  const heading = element("h2", { id: `${id}-title`, tabindex: "-1" }, title);
  const area = element("div", { class: "content" });
  void panel({ signal, area, heading, content, failure })();
  return element("section", { class: "card", "aria-labelledby": heading.id }, heading, area);
}

export function field(
  id: string,
  label: string,
  attributes: Record<string, string> = {},
): [HTMLElement, HTMLInputElement] {
  const plain = { dir: "ltr", required: "", autocomplete: "off", autocapitalize: "none", spellcheck: "false" };
  const input = element("input", { id, ...plain, ...attributes });
  return [element("div", { class: "field" }, element("label", { for: id }, label), input), input];
}

export function item(title: string, note: Child, aside: string): HTMLElement {
  const about = element("div", {}, title, element("p", { class: "small" }, note));
  return element("li", {}, about, element("span", { class: "small whole" }, aside));
}

/** A link to a place. A plain click stays in this tab, since loading the page again would lose the token. */
export function linkTo(
  { go }: Screen,
  place: Place,
  label: Child,
  attributes: Record<string, string> = {},
): HTMLElement {
  const link = element("a", { href: addressOf(place), ...attributes }, label);
  link.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(place);
  });
  return link;
}

/** Acts without asking first, then draws the screen again under the sentence that `act` gives. */
export function actionButton(
  { go, place, signal }: Screen,
  label: string,
  act: () => Promise<string | { warning: string }>,
): HTMLButtonElement {
  const control = button(label, async () => {
    if (control.ariaDisabled) return;
    control.ariaDisabled = "true";
    try {
      const news = await act();
      if (signal.aborted) return;
      go(place);
      announce(typeof news === "string" ? goodNews(news) : alertBox([news.warning]));
    } catch (thrown) {
      control.ariaDisabled = null;
      if (!signal.aborted) announce(alertBox(sentenceOf(thrown)));
    }
  });
  return control;
}

/** The organization's name, or its id while that is not known. */
export function nameOf({ organizationId, organizationName }: Summary): HTMLElement {
  return organizationName ? isolated(organizationName) : literal(organizationId);
}

export function statusTag(status: Status): HTMLElement {
  return tag(status, words().statuses[status]);
}

export function methodOf({ method }: Pick<Summary, "method">): string {
  return method === "api_key" ? words().common.apiKey : "OAuth";
}

export function reasonOf({ reason }: Pick<Summary, "reason">): string {
  return reason ? (lookUp(words().reasons, reason) ?? reason) : "";
}

/** A connection that has stopped says why, and one that works says until when. */
export function outlookOf(connection: Summary): string {
  return reasonOf(connection) || (connection.expiresAt ? moment(connection.expiresAt) : words().operator.noEnd);
}
