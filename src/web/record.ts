import { QentrahError } from "../client/index.ts";
import type { Field, Table } from "../language/handover.ts";
import { closeButton, openDialog } from "./dialog.ts";
import { button, type Child, details, element, isolated, placeholder, textOf } from "./dom.ts";
import { given, words } from "./given.ts";
import { panel } from "./panel.ts";
import { letBackClose } from "./place.ts";
import { linkOr, shownValue } from "./values.ts";
import { MAX_AGE, type Row, readerOf, type Visit } from "./visit.ts";

/** A value of more characters than these gets a line of its own: on a phone, and on any screen. */
const LENGTHS = { long: 17, wide: 24 };

export function titleOf({ columns: [first = ""] }: Table, row: Row): HTMLElement {
  return isolated(textOf(row[first]) || words.page.unnamed);
}

/** Another record is fetched only when it is opened, since each call counts against a key's quota. */
function fieldOf(visit: Visit, field: Field, value: unknown): Child | undefined {
  const target = given.tables.find(({ resource, scope }) => resource === field.target && visit.may(scope));
  const id = textOf(value);
  if (!target || !id) return shownValue(field, value);
  const label = `${words.page.open}: ${field.label}`;
  return button(words.page.open, () => showRecord(visit, target, id), { class: "link", "aria-label": label });
}

function filesOf(visit: Visit, { files }: Table, id: string, signal: AbortSignal): Node[] {
  if (!files || !id || !visit.may(files.scope)) return [];
  const [heading, area] = [element("h3", { tabindex: "-1" }, words.page.files), element("div")];
  const query = { ...files.query, [files.idField]: id, limit: given.maxRows, maxAge: MAX_AGE.again };
  async function content(signal: AbortSignal): Promise<Node[]> {
    const { data } = await readerOf(visit, files?.resource ?? "").list(query, { signal });
    const items = data.map(({ name, url, size }) => {
      const label = linkOr(isolated(textOf(name) || words.page.unnamed), textOf(url));
      return element("li", {}, label, element("span", { class: "small" }, shownValue({ kind: "bytes" }, size) ?? ""));
    });
    return [items.length > 0 ? element("ul", { class: "items" }, ...items) : placeholder(words.page.noFiles)];
  }
  void panel({ signal, area, heading, content, failure: visit.failure(files.scope) })();
  return [element("div", {}, heading, area)];
}

/** Takes a row that a list has brought, or the id of one. It shows only the fields that the edition names. */
export function showRecord(visit: Visit, table: Table, known: Row | string): void {
  const area = element("div", { class: "stack" });
  const dialog = openDialog([table.title], closeButton(words.common.close), area);
  const heading = dialog.firstElementChild as HTMLElement;
  const open = new AbortController();
  heading.tabIndex = -1;
  dialog.className = "record";
  dialog.addEventListener("close", () => open.abort());
  letBackClose(dialog);

  async function content(signal: AbortSignal): Promise<Node[]> {
    const options = { signal, maxAge: MAX_AGE.again };
    const row = typeof known === "string" ? (await readerOf(visit, table.resource).get(known, options)).data : known;
    heading.replaceChildren(titleOf(table, row));
    const fields = table.fields.filter(({ name }) => name !== table.columns[0]);
    const pairs = details(fields.map((field) => [field.label, fieldOf(visit, field, row[field.name])]));
    for (const pair of pairs.children) {
      const length = pair.lastChild?.textContent?.length ?? 0;
      for (const [name, most] of Object.entries(LENGTHS)) pair.classList.toggle(name, length > most);
    }
    return [pairs, ...filesOf(visit, table, textOf(row.id), open.signal)];
  }

  function failure(thrown: unknown, retry: () => void): Node | undefined {
    const isGone = thrown instanceof QentrahError && thrown.code === "not_found";
    return isGone ? placeholder(words.page.recordGone) : visit.failure(table.scope)(thrown, retry);
  }
  void panel({ signal: open.signal, area, heading, content, failure })();
}
