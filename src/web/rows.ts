import type { Field, Table } from "../language/handover.ts";
import { button, element } from "./dom.ts";
import { showRecord, titleOf } from "./record.ts";
import { shownValue } from "./values.ts";
import type { Row, Visit } from "./visit.ts";

export interface Order {
  /** A column, with `-` for descending. */
  sort: string;
  resort(sort: string): void;
}

function header({ name, label }: Field, { sort, resort }: Order): HTMLElement {
  const [first, second] = name === "createdAt" ? [`-${name}`, name] : [name, `-${name}`];
  const control = button(label, () => resort(sort === first ? second : first), { id: `sort-${name}` });
  const cell = element("th", { scope: "col" }, control);
  if (sort === first || sort === second) cell.ariaSort = sort === name ? "ascending" : "descending";
  return cell;
}

function cell(row: Row, field: Field): HTMLElement {
  const value = shownValue(field, row[field.name], field.name === "createdAt");
  if (!value) return element("td", { class: "blank" }, "–");
  return element("td", { "data-kind": field.kind, "data-label": field.label }, value);
}

export function rowsOf(visit: Visit, table: Table, rows: Row[], order: Order): HTMLTableElement {
  const columns = table.columns.flatMap((column) => table.fields.filter(({ name }) => name === column));
  const lines = rows.map((row) => {
    const opener = button(titleOf(table, row), () => showRecord(visit, table, row), { class: "link" });
    const cells = columns.slice(1).map((field) => cell(row, field));
    return element("tr", {}, element("th", { scope: "row" }, opener), ...cells);
  });
  const head = element("thead", {}, element("tr", {}, ...columns.map((field) => header(field, order))));
  return element("table", { "aria-label": table.title }, head, element("tbody", {}, ...lines));
}
