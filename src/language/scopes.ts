import { filled, lookUp } from "./phrases.ts";
import type { Words } from "./words.ts";

/**
 * Scopes as sentences, with one for each right, such as "Read clients and tasks". A scope that has no words stays as it
 * is written.
 */
export function describeScopes(words: Words["common"]["grants"], locale: string, scopes: string[]): string[] {
  const subjectsByRight = new Map<string, string[]>();
  const others: string[] = [];
  for (const scope of scopes) {
    const [first = "", second = ""] = scope.split(":");
    const [subject, right] = [lookUp(words.subjects, first), lookUp(words.rights, second)];
    if (subject && right) subjectsByRight.set(right, [...(subjectsByRight.get(right) ?? []), subject]);
    else others.push(lookUp(words.scopes, scope) ?? scope);
  }
  const list = new Intl.ListFormat(locale);
  return [
    ...[...subjectsByRight].map(([right, subjects]) => filled(right, { what: list.format(subjects) })),
    ...others,
  ];
}
