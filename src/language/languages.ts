/** The first is for a browser that asks for neither. A phrase of the table has its texts in this order. */
export const LANGUAGES = ["en", "ar"] as const;

export type Language = (typeof LANGUAGES)[number];

/** `name` is what a language calls itself, and `other` is where its switch leads. */
export const ABOUT: Record<Language, { name: string; direction: "ltr" | "rtl"; other: Language }> = {
  en: { name: "English", direction: "ltr", other: "ar" },
  ar: { name: "العربية", direction: "rtl", other: "en" },
};

export const LANGUAGE_PATH = "/_qentrah-edge/language";

export function languageNamed(name: unknown): Language | undefined {
  return LANGUAGES.find((language) => language === name);
}

/** The address that remembers a language, and then leads back to a path of ours. */
export function switchUrl(to: Language, back: string): string {
  return `${LANGUAGE_PATH}?${new URLSearchParams({ to, back })}`;
}

/** RFC 9110 section 12.5.4. A region counts for its language, and of two equal weights the earlier wins. */
export function preferredLanguage(acceptLanguage: string): Language {
  const ranges = acceptLanguage.split(",").map((range, position) => {
    const weight = Number(/;\s*q\s*=([^;]*)/i.exec(range)?.[1] ?? 1);
    return { name: /^\s*([a-z]+|\*)/i.exec(range)?.[1]?.toLowerCase(), weight: Math.min(weight, 1) || 0, position };
  });
  ranges.sort((a, b) => b.weight - a.weight || a.position - b.position);
  const unnamed = LANGUAGES.find((language) => !ranges.some(({ name }) => name === language));
  const wanted = ranges.filter(({ weight }) => weight > 0).map(({ name }) => (name === "*" ? unnamed : name));
  return wanted.map(languageNamed).find(Boolean) ?? LANGUAGES[0];
}

/** The button has exactly this label in every language. */
export const AUTHORIZE_LABEL = "Authorize with Qentrah";
