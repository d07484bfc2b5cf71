import type { ListOf, QentrahClient, RecordOf } from "../client/index.ts";
import type { Column, Table } from "./columns.ts";
import { button, element, textOf } from "./dom.ts";
import { panel, type Visit } from "./panel.ts";

type Shown = "clients" | "properties";

const FIRST_ROWS = 25;
const MORE_ROWS = 100;
const MAX_ROWS = 500;
/** Qentrah takes deleted rows out of its 500, so a list that was cut short can be shorter than that. */
const NEARLY_MAX_ROWS = 400;

export interface RecordsCard {
  card: HTMLElement;
  search(words: string): Promise<void>;
}

function cell<Name extends Shown>(record: RecordOf<Name>, { field, label, kind }: Column<Name>, n: number): Node {
  const text = textOf(record[field]);
  if (n === 0) return element("th", { scope: "row" }, element("bdi", { dir: "auto" }, text || "Unnamed"));
  if (text === "") return element("td", { class: "blank" }, "–");
  if (kind === "tag") return element("td", {}, element("span", { class: "tag", "data-value": text }, text));
  return element("td", kind === "count" ? { "data-label": label } : {}, element("bdi", { dir: "auto" }, text));
}

function tableOf<Name extends Shown>({ title, columns }: Table<Name>, records: RecordOf<Name>[]): HTMLTableElement {
  const headers = columns.map(({ label }) => element("th", { scope: "col" }, label));
  const rows = records.map((record) => element("tr", {}, ...columns.map((column, n) => cell(record, column, n))));
  const head = element("thead", {}, element("tr", {}, ...headers));
  return element("table", { "aria-label": title }, head, element("tbody", {}, ...rows));
}

function countOf(shown: number, matched: number, words: string): string {
  const total = words ? `${matched} ${matched === 1 ? "match" : "matches"}` : String(matched);
  return shown < matched ? `${shown} of ${total}` : words ? total : `${total} in all`;
}

/** A resource's card: its table, how much of it is on show, and a way to see more. */
export function recordsCard<Name extends Shown>(client: QentrahClient, visit: Visit, table: Table<Name>): RecordsCard {
  const { resource, title } = table;
  const heading = element("h2", { id: `${resource}-title`, tabindex: "-1" }, title);
  const count = element("p", { class: "small", role: "status" });
  const area = element("div");
  let words = "";
  let limit = FIRST_ROWS;

  async function showMore(): Promise<void> {
    const shown = area.querySelectorAll("tbody tr").length;
    const scrolled = area.querySelector(".rows")?.scrollTop ?? 0;
    limit = Math.min(shown + MORE_ROWS, MAX_ROWS);
    await load();
    area.querySelector(".rows")?.scrollTo({ top: scrolled });
    const firstNew = area.querySelectorAll<HTMLElement>("tbody th")[shown];
    if (!firstNew || document.activeElement !== heading) return;
    firstNew.tabIndex = -1;
    firstNew.focus();
  }

  async function content(signal: AbortSignal): Promise<Node[]> {
    // Even an empty search brings `meta`, which is the only way to learn whether there are more rows.
    const { data, meta } = (await client[resource].list({ search: words, limit }, { signal })) as ListOf<Name>;
    signal.throwIfAborted();
    visit.reached();
    const { scanned, matched } = meta ?? { scanned: data.length, matched: data.length };
    count.textContent = scanned === 0 ? "" : countOf(data.length, matched, words);

    const footer: Node[] = [];
    if (scanned >= NEARLY_MAX_ROWS) {
      const note = words
        ? `Only the first ${MAX_ROWS} ${resource} were searched: Qentrah lists no more than that.`
        : `Qentrah lists only the first ${MAX_ROWS} ${resource}.`;
      footer.push(element("p", { class: "small" }, note));
    }
    if (data.length < matched) footer.push(button(`Show more ${resource}`, showMore));

    const nothing = words ? [`No ${resource} match “`, element("bdi", {}, words), "”."] : [`No ${resource} yet.`];
    const rows = { class: "rows", tabindex: "0", role: "group", "aria-labelledby": heading.id };
    return [
      data.length > 0 ? element("div", rows, tableOf(table, data)) : element("p", { class: "placeholder" }, ...nothing),
      element("div", { class: "footer" }, ...footer),
    ];
  }

  const load = panel(visit, { what: resource, area, heading, content, onFailure: () => count.replaceChildren() });
  const top = element("div", { class: "heading" }, heading, count);
  return {
    card: element("section", { class: "card records", "aria-labelledby": heading.id }, top, area),
    search(next: string): Promise<void> {
      words = next;
      limit = FIRST_ROWS;
      return load();
    },
  };
}
