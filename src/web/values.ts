import type { Field, Kind } from "../language/handover.ts";
import { wordFor } from "./choices.ts";
import { type Child, element, isolated, literal, tag, textOf } from "./dom.ts";
import { words } from "./given.ts";
import { day, moment, numeral } from "./speech.ts";

const PHONE = /^[+(]*\p{Nd}[\p{Nd} ()+.-]{6,}$/u;

export function linkOr(label: HTMLElement, address: string): HTMLElement {
  if (!/^https?:\/\/\S+$/i.test(address)) return label;
  return element("a", { href: address, target: "_blank", rel: "noreferrer" }, label);
}

function timeOf(value: unknown, isBrief: boolean): string | undefined {
  if (typeof value !== "number" && !/^\d{4}-\d\d-\d\d/.test(textOf(value))) return undefined;
  const time = new Date(value as string | number).getTime();
  if (Number.isNaN(time)) return undefined;
  // A bare date is read as midnight UTC, which further west is the day before.
  if (typeof value === "string" && value.length === 10) return day(time, { timeZone: "UTC" });
  return isBrief ? day(time) : moment(time);
}

const NUMBERS: Partial<Record<Kind, (n: number) => string>> = {
  number: numeral,
  percent: (n) => numeral(n / 100, { style: "percent" }),
  bytes: (n) => {
    const [size, unit] = n < 1e6 ? [n / 1e3, "kilobyte"] : [n / 1e6, "megabyte"];
    return numeral(size, { style: "unit", unit, maximumFractionDigits: 1 });
  },
};

/** A tag, a line of a checklist or a custom field. */
function itemOf(item: unknown): string {
  if (typeof item !== "object" || !item) return textOf(item);
  const { id: _, done, ...rest } = item as Record<string, unknown>;
  return (done === true ? "✓ " : "") + Object.values(rest).map(textOf).filter(Boolean).join(": ");
}

/** A value as the page shows it, or `undefined` if there is nothing to show. A value of the wrong type stays text. */
export function shownValue({ kind }: Pick<Field, "kind">, value: unknown, isBrief = false): Child | undefined {
  if (typeof value === "boolean") return value ? words.page.yes : words.page.no;
  if (Array.isArray(value)) {
    const items = value.map(itemOf).filter(Boolean);
    return items[0] && element("ul", {}, ...items.map((item) => element("li", {}, isolated(item))));
  }
  const text = textOf(value);
  if (text === "") return undefined;
  if (/^\[redacted-\w+\]$/.test(text)) return element("span", { class: "muted" }, words.page.redacted);
  const formatted = kind === "time" ? timeOf(value, isBrief) : typeof value === "number" && NUMBERS[kind]?.(value);
  if (formatted) return element("span", { class: "whole" }, formatted);
  if (kind === "tag") return tag(text, wordFor(text));
  if (kind === "choice") return isolated(wordFor(text));
  // A phone is one number, however its groups are set apart.
  if (PHONE.test(text)) return element("bdo", { dir: "ltr", class: "whole" }, text);
  return kind === "text" ? isolated(text) : linkOr(literal(text), text);
}
