import { lookUp } from "../../language/phrases.ts";
import { button, type Child, element, tag } from "../dom.ts";
import { alertBox, sentenceOf } from "../notices.ts";
import { panel } from "../panel.ts";
import { moment } from "../speech.ts";
import type { Ask, Status, Summary } from "./api.ts";
import { words } from "./given.ts";

/** What is on show: one connection, or else the overview with the connections of one status or of all. */
export interface Place {
  organizationId?: string;
  status?: Status;
}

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
