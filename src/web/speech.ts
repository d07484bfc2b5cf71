import type { Handover, SharedWords } from "../language/handover.ts";
import type { Language } from "../language/languages.ts";
import { counted, type Plural } from "../language/phrases.ts";
import { byId } from "./dom.ts";

export const handover: Handover = JSON.parse(byId("handover").textContent);

export function language(): Language {
  return document.documentElement.lang as Language;
}

export function shared(): SharedWords {
  return handover.words[language()] as SharedWords;
}

/** The browser's own region, if it has one for the page's language, chooses the digits and the order of a date. */
export function locale(): string {
  const regional = navigator.languages.find(
    (name) => /^[a-z]+-[A-Z]{2}$/.test(name) && name.startsWith(`${language()}-`),
  );
  return regional ?? language();
}

export function count(forms: Plural, n: number): string {
  return counted(locale(), forms, n);
}

export function numeral(n: number, options?: Intl.NumberFormatOptions): string {
  return n.toLocaleString(locale(), options);
}

export function day(time: string | number, options?: Intl.DateTimeFormatOptions): string {
  // Some browsers take another calendar for Saudi Arabia, and Qentrah's dates are Gregorian.
  return new Date(time).toLocaleString(locale(), { dateStyle: "medium", calendar: "gregory", ...options });
}

export function moment(time: string | number): string {
  return day(time, { timeStyle: "short" });
}
