import type { Table } from "../language/handover.ts";
import { button, byId, fill, placeholder } from "./dom.ts";
import { given, words } from "./given.ts";
import { moveTo, placed, TOP_OF_LIST } from "./place.ts";
import { recordsOf } from "./records.ts";
import { role } from "./role.ts";
import type { Visit } from "./visit.ts";

/** Whoever can connect is told above which permissions are missing. */
function nothingReadable(): string {
  return role() === "member" ? words.page.askForRecords : words.page.nothingReadable;
}

/** Gives the function that draws a tab for each resource that may be read. Only the chosen one's list is fetched. */
export function tabsOf(visit: Visit): () => void {
  const seen = new Set<Table>();
  let shown: { table: Table; showing: AbortController } | undefined;
  visit.signal.addEventListener("abort", () => shown?.showing.abort());

  function choose({ resource }: Table): void {
    if (resource === shown?.table.resource) return;
    moveTo({ ...TOP_OF_LIST, resource });
    draw();
  }

  function draw(): void {
    if (visit.signal.aborted) return;
    const readable = given.tables.filter(({ scope }) => visit.may(scope));
    const wanted = placed("resource") || shown?.table.resource;
    const table = readable.find(({ resource }) => resource === wanted) ?? readable[0];
    const tabs = readable.map((each) =>
      button(each.title, () => choose(each), { id: `tab-${each.resource}`, "aria-current": String(each === table) }),
    );
    fill(byId("tabs"), byId("organization-name"), ...tabs);
    byId("tabs").hidden = !table;
    if (table && table === shown?.table) return;
    shown?.showing.abort();
    shown = table && { table, showing: new AbortController() };
    const content = shown && recordsOf(visit, shown.table, shown.showing.signal, seen.has(shown.table));
    byId("table").replaceChildren(content ?? placeholder(nothingReadable()));
    if (table) seen.add(table);
  }
  return draw;
}
