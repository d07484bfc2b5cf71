import { LANGUAGES, type Language } from "./languages.ts";
import type { Section, Spoken } from "./phrases.ts";
import { agents, failures, rights, scopes } from "./table/agents.ts";
import { common, statuses } from "./table/common.ts";
import { callback, errors } from "./table/errors.ts";
import { keyDisconnect, keyForm, keyRefusals } from "./table/keys.ts";
import { checks, events, operator, reasons } from "./table/operator.ts";
import { page } from "./table/page.ts";
import { fields, resources, values } from "./table/records.ts";

/** Every sentence of every page, in both languages. */
export const TABLE = {
  common,
  statuses,
  errors,
  callback,
  page,
  resources,
  fields,
  values,
  keyForm,
  keyDisconnect,
  keyRefusals,
  agents,
  scopes,
  rights,
  failures,
  operator,
  checks,
  events,
  reasons,
} satisfies Section;

export type Words = Spoken<typeof TABLE>;

function spoken(part: Section[string], column: number): unknown {
  if (Array.isArray(part)) return part[column];
  return Object.fromEntries(Object.entries(part).map(([name, inner]) => [name, spoken(inner, column)]));
}

const made: Partial<Record<Language, Words>> = {};

export function wordsIn(language: Language): Words {
  made[language] ??= spoken(TABLE, LANGUAGES.indexOf(language)) as Words;
  return made[language];
}
