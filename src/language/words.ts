import arabic from "../../.generated/words-ar.txt";
import english from "../../.generated/words-en.txt";
import type { Language } from "./languages.ts";
import type { Words } from "./table/index.ts";

export type { Words };

/** The table in `table/`, which the build writes out as JSON. As code, every cold isolate would compile it. */
const TEXTS: Record<Language, string> = { en: english, ar: arabic };

const parsed: Partial<Record<Language, Words>> = {};

export function wordsIn(language: Language): Words {
  parsed[language] ??= JSON.parse(TEXTS[language]) as Words;
  return parsed[language];
}
