import { withDigitsInOrder } from "../language/digits.ts";
import { pieces } from "../language/phrases.ts";

export type Child = Node | string;

/** An element of the HTML that the Worker sent. */
export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Strings become text nodes, so nothing that Qentrah holds is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...children);
  return created;
}

export function button(label: Child, onClick: () => void, attributes: Record<string, string> = {}): HTMLButtonElement {
  const created = element("button", { type: "button", ...attributes }, label);
  created.addEventListener("click", () => onClick());
  return created;
}

/** A longer run is more likely a list of numbers than one number, and must be able to wrap. */
const LONGEST_UNBROKEN = 24;

function inOrder(text: string): Child[] {
  return withDigitsInOrder(text, (digits) =>
    element("bdo", { dir: "ltr", ...(digits.length <= LONGEST_UNBROKEN && { class: "digits" }) }, digits),
  );
}

/** The same for a place that takes no elements, such as an option or the tab's title, with Unicode's control marks. */
export function inOrderAsText(text: string): string {
  return withDigitsInOrder(text, (digits) => `\u2066\u202d${digits}\u202c\u2069`).join("");
}

/** Text of unknown direction, which must not disturb the sentence around it. */
export function isolated(text: string): HTMLElement {
  return element("bdi", {}, ...inOrder(text));
}

export function literal(text: string): HTMLElement {
  return element("bdi", { dir: "ltr" }, ...inOrder(text));
}

export function named(sentence: string, name: string): Child[] {
  return pieces(sentence, { name: isolated(name) });
}

export function tag(value: string, label: string): HTMLElement {
  return element("span", { class: "tag", "data-value": value }, isolated(label));
}

export function details(pairs: [label: string, value: Child | undefined][]): HTMLElement {
  const rows = pairs.flatMap(([label, value]) =>
    value ? [element("div", {}, element("dt", {}, label), element("dd", {}, value))] : [],
  );
  return element("dl", {}, ...rows);
}

export function placeholder(...sentence: Child[]): HTMLElement {
  return element("p", { class: "placeholder" }, ...sentence);
}

/** Replaces an area's content. The focus goes to the new control with the same id, or else to `heading`. */
export function fill(area: HTMLElement, heading: HTMLElement, ...content: Node[]): void {
  const focused = area.contains(document.activeElement) && document.activeElement;
  area.replaceChildren(...content);
  if (focused) (document.getElementById(focused.id) ?? heading).focus({ preventScroll: true });
}

/** A record's field as text. Qentrah's shapes vary between versions, so no type is taken on trust. */
export function textOf(value: unknown): string {
  return typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
}

/** The stylesheet shows the parts of the page that belong to the view. */
export function showView(view: "checking" | "welcome" | "workspace"): void {
  document.body.dataset.view = view;
}

/** After a button that is then gone, so that the keyboard starts again from the view's heading. */
export function focusHeading(): void {
  for (const heading of document.querySelectorAll("h1")) if (heading.offsetParent) heading.focus();
}
