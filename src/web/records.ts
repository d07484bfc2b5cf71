import type { Table } from "../language/handover.ts";
import { filled, pieces } from "../language/phrases.ts";
import { button, element, isolated, placeholder } from "./dom.ts";
import { given, words } from "./given.ts";
import { panel } from "./panel.ts";
import { moveTo, placed } from "./place.ts";
import { rowsOf } from "./rows.ts";
import { count, numeral } from "./speech.ts";
import { readerOf, type Visit } from "./visit.ts";

const PAGE_ROWS = 25;
const MAX_SEARCH_LENGTH = 200;
const TYPING_PAUSE_MS = 250;
const NEWEST_FIRST = "-createdAt";
/** In seconds. The Worker keeps a list only for a `maxAge` above 0, so a first look asks for the least that does. */
const MAX_AGE = { refresh: 0, firstLook: 1, again: 60 };

interface Query {
  search: string;
  sort: string;
  offset: number;
}

/** Anyone can write the address, so what does not fit the table is dropped. */
function queryIn({ columns }: Table): Query {
  const [sort, offset] = [placed("sort"), placed("offset")];
  return {
    search: placed("search").slice(0, MAX_SEARCH_LENGTH),
    sort: columns.includes(sort.replace(/^-/, "")) ? sort : NEWEST_FIRST,
    offset: /^\d{1,5}$/.test(offset) ? Number(offset) : 0,
  };
}

function summaryOf({ search, offset }: Query, shown: number, matched: number): string {
  const { page } = words;
  const total = count(search ? page.matches : page.total, matched);
  if (shown === matched) return total;
  return filled(page.range, { first: numeral(offset + 1), last: numeral(offset + shown), total });
}

function partialNotice(): HTMLElement {
  return element("p", { class: "warning", role: "note" }, filled(words.page.partial, { n: numeral(given.maxRows) }));
}

/** In an Arabic page, a phone or an amount that is typed in groups would otherwise show them in reverse. */
function setDirection(box: HTMLInputElement): void {
  box.dir = /^[^\p{L}]+$/u.test(box.value) ? "ltr" : "";
}

function footerOf(offset: number, matched: number, turn: (offset: number) => void): HTMLElement {
  const footer = element("div", { class: "footer" });
  // A button that is `disabled` cannot keep the keyboard's focus.
  const step = (id: "previous" | "next", to: number, exists: boolean): Node =>
    button(words.page[id], () => exists && turn(to), { id, "aria-disabled": String(!exists) });
  if (matched > PAGE_ROWS || offset > 0) {
    const previous = step("previous", Math.max(0, offset - PAGE_ROWS), offset > 0);
    const next = step("next", offset + PAGE_ROWS, offset + PAGE_ROWS < matched);
    footer.append(element("div", { class: "inline" }, previous, next));
  }
  return footer;
}

/** One resource's list. Searching, sorting and paging it cost one list at Qentrah in a minute. */
export function recordsOf(visit: Visit, table: Table, signal: AbortSignal, wasSeen: boolean): HTMLElement {
  const { page, common } = words;
  let query = queryIn(table);
  let maxAge = wasSeen ? MAX_AGE.again : MAX_AGE.firstLook;
  let typing: number | undefined;
  const heading = element("h2", { id: "records-title", class: "unseen", tabindex: "-1" }, table.title);
  const summary = element("p", { class: "small", role: "status" });
  const area = element("div");

  function change(changed: Partial<Query>): Promise<void> | undefined {
    if (signal.aborted) return undefined;
    query = { ...query, offset: 0, ...changed };
    moveTo({ ...query, sort: query.sort === NEWEST_FIRST ? "" : query.sort });
    return load();
  }

  async function turn(offset: number): Promise<void> {
    await change({ offset });
    if (area.getBoundingClientRect().top < 0) heading.scrollIntoView();
  }

  async function content(latest: AbortSignal): Promise<Node[]> {
    const asked = { ...query, limit: PAGE_ROWS, maxAge };
    maxAge = MAX_AGE.again;
    const { data, meta } = await readerOf(visit, table.resource).list(asked, { signal: latest });
    latest.throwIfAborted();
    visit.reached();
    const { scanned, matched, partial } = meta ?? { scanned: data.length, matched: data.length, partial: false };
    if (data.length === 0 && query.offset > 0) {
      query.offset = Math.max(0, Math.min(query.offset - 1, matched - 1 - ((matched - 1) % PAGE_ROWS)));
      return content(latest);
    }
    summary.textContent = scanned === 0 ? "" : summaryOf(query, data.length, matched);
    const rows = rowsOf(visit, table, data, { sort: query.sort, resort: (sort) => change({ sort }) });
    const nothing = query.search ? pieces(page.noMatch, { words: isolated(query.search) }) : [page.empty];
    return [
      ...(partial ? [partialNotice()] : []),
      data.length > 0 ? element("div", { class: "rows" }, rows) : placeholder(...nothing),
      footerOf(query.offset, matched, turn),
    ];
  }

  function failure(thrown: unknown, retry: () => void): Node | undefined {
    summary.replaceChildren();
    return visit.failure(table.scope)(thrown, retry);
  }

  const load = panel({ signal, area, heading, content, failure });
  const searchBox = element("input", {
    type: "search",
    value: query.search,
    maxlength: String(MAX_SEARCH_LENGTH),
    autocomplete: "off",
    placeholder: page.search,
    "aria-label": page.search,
  });
  setDirection(searchBox);
  searchBox.addEventListener("input", () => {
    setDirection(searchBox);
    clearTimeout(typing);
    typing = setTimeout(() => change({ search: searchBox.value.trim() }), TYPING_PAUSE_MS);
  });
  const refresh = button(common.refresh, () => {
    maxAge = MAX_AGE.refresh;
    void load();
  });
  void load();
  const tools = element("div", { class: "tools" }, searchBox, summary, refresh);
  return element("section", { "aria-labelledby": heading.id }, heading, tools, area);
}
