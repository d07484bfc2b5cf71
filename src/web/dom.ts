/** An element of page.html. */
export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Strings become text nodes, so nothing that Qentrah holds is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, value);
  created.append(...children);
  return created;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const created = element("button", { type: "button" }, label);
  created.addEventListener("click", onClick);
  return created;
}

/** Replaces an area's content. If that removes the focused control, focus goes to `heading` and is not lost. */
export function fill(area: HTMLElement, heading: HTMLElement, ...content: Node[]): void {
  const hadFocus = area.contains(document.activeElement);
  area.replaceChildren(...content);
  if (hadFocus) heading.focus({ preventScroll: true });
}

export function loading(what: string): HTMLElement {
  return element("p", { class: "placeholder loading", role: "status" }, `Loading ${what}…`);
}

/** A record's field as text. Qentrah's shapes vary between versions, so no type is taken on trust. */
export function textOf(value: unknown): string {
  return typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
}

/** The stylesheet shows the parts of the page that belong to the view. */
export function showView(view: "checking" | "welcome" | "workspace"): void {
  document.body.dataset.view = view;
}
