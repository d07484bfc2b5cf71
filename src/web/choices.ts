import type { Field, Table } from "../language/handover.ts";
import { lookUp } from "../language/phrases.ts";
import { element, textOf } from "./dom.ts";
import { words } from "./given.ts";
import { locale } from "./speech.ts";
import type { Row } from "./visit.ts";

/*
 * A choice column shows our word for Qentrah's value, in the page's language. The Worker does not know those words, and
 * cannot filter by a column that Qentrah keeps as free text. So the page filters and sorts such columns itself.
 */

/** The wanted value of each column that is filtered. */
export type Filters = Record<string, string>;

export function choiceColumns({ fields, columns }: Table): Field[] {
  return columns.flatMap((column) => fields.filter(({ name, choices }) => name === column && choices));
}

export function wordFor(value: string): string {
  return lookUp(words.values, value) ?? value;
}

/** A ranked column, such as a priority, has one order in every language, which the Worker knows. */
export function sortsByWord(table: Table, sort: string): boolean {
  return choiceColumns(table).some(({ name, isRanked }) => !isRanked && name === sort.replace(/^-/, ""));
}

/** The rows that pass the filters, in the order of the words on show. A blank comes last in either direction. */
export function chosenRows(table: Table, rows: Row[], filters: Filters, sort: string): Row[] {
  const passing = rows.filter((row) => Object.entries(filters).every(([name, value]) => textOf(row[name]) === value));
  if (!sortsByWord(table, sort)) return passing;
  const [name, direction] = sort.startsWith("-") ? [sort.slice(1), -1] : [sort, 1];
  const { compare } = new Intl.Collator(locale(), { numeric: true });
  return passing.sort((one, other) => {
    const [a, b] = [wordFor(textOf(one[name])), wordFor(textOf(other[name]))];
    return a && b ? direction * compare(a, b) : Number(!a) - Number(!b);
  });
}

function optionFor({ label }: Field, value: string): HTMLOptionElement {
  return new Option(`${label}: ${value ? wordFor(value) : words.page.all}`, value);
}

export interface FilterBar {
  element: HTMLElement;
  /** Offers the values of these rows too, for a column in which an organization writes its own. */
  learn(rows: Row[]): void;
  /** The first value whose word begins with this text, which a search would not find. */
  named(text: string): { label: string; choose(): void } | undefined;
}

export function filterBar(table: Table, initial: Filters, onChange: (filters: Filters) => void): FilterBar {
  const controls = choiceColumns(table).map((field) => ({
    field,
    select: element("select", { "aria-label": field.label }),
  }));

  function offer({ field, select }: (typeof controls)[number], values: readonly string[]): void {
    const offered = new Set([...select.options].map(({ value }) => value));
    for (const value of new Set(values)) if (!offered.has(value)) select.add(optionFor(field, value));
  }

  function report(): void {
    const chosen = controls.filter(({ select }) => select.value);
    onChange(Object.fromEntries(chosen.map(({ field, select }) => [field.name, select.value])));
  }

  for (const control of controls) {
    const value = initial[control.field.name] ?? "";
    offer(control, ["", ...(control.field.choices ?? []), value]);
    control.select.value = value;
    control.select.addEventListener("change", report);
  }
  return {
    element: element("div", { class: "filters" }, ...controls.map(({ select }) => select)),
    learn(rows) {
      for (const control of controls) offer(control, rows.map((row) => textOf(row[control.field.name])).sort());
    },
    named(text) {
      const begins = (value: string): boolean => wordFor(value).toLowerCase().startsWith(text.toLowerCase());
      const option = controls.flatMap(({ select }) => [...select.options]).find(({ value }) => value && begins(value));
      if (!option) return undefined;
      const choose = (): void => {
        option.selected = true;
        report();
      };
      return { label: option.text, choose };
    },
  };
}
