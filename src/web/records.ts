import type { Table } from "../language/handover.ts";
import { filled, pieces } from "../language/phrases.ts";
import { choiceColumns, filterBar } from "./choices.ts";
import { button, type Child, element, isolated, placeholder } from "./dom.ts";
import { given, words } from "./given.ts";
import { fetchPage, isFiltered, MAX_SEARCH_LENGTH, PAGE_ROWS, placedQuery, placeQuery, type Query } from "./listing.ts";
import { panel } from "./panel.ts";
import { rowsOf } from "./rows.ts";
import { count, numeral } from "./speech.ts";
import { MAX_AGE, readerOf, type Visit } from "./visit.ts";

const TYPING_PAUSE_MS = 250;
/** From this share of Qentrah's limit on, which is 450 of 500 rows, the limit is said to be near. */
const NEAR_LIMIT = 0.9;

function summaryOf(query: Query, shown: number, matched: number): string {
  const { page } = words;
  const total = count(query.search || isFiltered(query) ? page.matches : page.total, matched);
  if (shown === matched) return total;
  return filled(page.range, { first: numeral(query.offset + 1), last: numeral(query.offset + shown), total });
}

function limitNotice(scanned: number, partial: boolean): Node[] {
  if (!partial && scanned < given.maxRows * NEAR_LIMIT) return [];
  const text = filled(partial ? words.page.partial : words.page.nearLimit, { n: numeral(given.maxRows) });
  return [element("p", { class: "warning", role: "note" }, text)];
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
  let query = placedQuery(table);
  let maxAge = wasSeen ? MAX_AGE.again : MAX_AGE.firstLook;
  let typing: number | undefined;
  const heading = element("h2", { id: "records-title", class: "unseen", tabindex: "-1" }, table.title);
  const summary = element("p", { class: "small", role: "status" });
  const area = element("div");
  const filters = filterBar(table, query.filters, (filters) => change({ filters }));

  function change(changed: Partial<Query>): Promise<void> | undefined {
    if (signal.aborted) return undefined;
    query = { ...query, offset: 0, ...changed };
    placeQuery(query);
    return load();
  }

  /** The new rows are read from the top, so the screen and the keyboard both go there. */
  async function turn(offset: number): Promise<void> {
    await change({ offset });
    if (area.getBoundingClientRect().top < 0) heading.scrollIntoView();
    if (area.contains(document.activeElement)) area.querySelector<HTMLElement>("tbody button")?.focus();
  }

  /** A search looks in neither the choices nor what Qentrah hides, so one that finds nothing says what to do. */
  function nothingFound(): Child[] {
    if (!query.search) return [isFiltered(query) ? page.noneChosen : page.empty];
    const said = pieces<Child>(isFiltered(query) ? page.noMatchChosen : page.noMatch, {
      words: isolated(query.search),
    });
    const meant = filters.named(query.search);
    if (!meant) return table.masksContacts ? [...said, " ", page.contactsHidden] : said;
    const filterInstead = (): void => {
      query.search = searchBox.value = "";
      meant.choose();
    };
    return [...said, " ", button(filled(page.filterBy, { filter: meant.label }), filterInstead, { class: "link" })];
  }

  /** The values that an organization writes itself may be on any page, so they are taken from the list just fetched. */
  async function loadAnew(): Promise<void> {
    await load();
    const fields = choiceColumns(table).flatMap(({ name, takesAny }) => (takesAny ? [name] : []));
    if (fields.length === 0 || !summary.textContent) return;
    const all = { fields: fields.join(), limit: given.maxRows, maxAge: MAX_AGE.again };
    // Without an answer, the filters still offer the values of the rows on show.
    const listed = await readerOf(visit, table.resource)
      .list(all, { signal })
      .catch(() => undefined);
    filters.learn(listed?.data ?? []);
  }

  async function content(latest: AbortSignal): Promise<Node[]> {
    const fetching = fetchPage(visit, table, query, { maxAge, signal: latest });
    maxAge = MAX_AGE.again;
    const { data, meta } = await fetching;
    latest.throwIfAborted();
    visit.reached();
    filters.learn(data);
    const { scanned, matched, partial } = meta;
    if (data.length === 0 && query.offset > 0) {
      query.offset = Math.max(0, Math.min(query.offset - 1, matched - 1 - ((matched - 1) % PAGE_ROWS)));
      return content(latest);
    }
    summary.textContent = scanned === 0 ? "" : summaryOf(query, data.length, matched);
    const rows = rowsOf(visit, table, data, { sort: query.sort, resort: (sort) => change({ sort }) });
    return [
      ...limitNotice(scanned, partial),
      data.length > 0 ? element("div", { class: "rows" }, rows) : placeholder(...nothingFound()),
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
    void loadAnew();
  });
  void loadAnew();
  const tools = element("div", { class: "tools" }, searchBox, filters.element, summary, refresh);
  return element("section", { "aria-labelledby": heading.id }, heading, tools, area);
}
