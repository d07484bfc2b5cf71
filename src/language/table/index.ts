import { LANGUAGES, type Language } from "../languages.ts";
import type { Section, Spoken } from "../phrases.ts";
import { agents, failures, rights, scopes } from "./agents.ts";
import { common, statuses } from "./common.ts";
import { callback, errors } from "./errors.ts";
import { keyDisconnect, keyForm, keyRefusals } from "./keys.ts";
import { checks, events, operator, reasons } from "./operator.ts";
import { page } from "./page.ts";
import { fields, resources, values } from "./records.ts";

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

export function tableIn(language: Language): Words {
  return spoken(TABLE, LANGUAGES.indexOf(language)) as Words;
}
