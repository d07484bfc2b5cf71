export type Plural = Partial<Record<Intl.LDMLPluralRule, string>> & { other: string };

/** `{name}` in a text is a slot. */
export type Phrase = readonly [english: string, arabic: string];

/** A text for each plural category that the language has. `{n}` is the number. */
export type Counted = readonly [english: Record<"one" | "other", string>, arabic: Record<Intl.LDMLPluralRule, string>];

export interface Section {
  [name: string]: Phrase | Counted | Section;
}

/** A part of the table in one language. */
export type Spoken<Part> = Part extends Phrase
  ? string
  : Part extends Counted
    ? Plural
    : { [Name in keyof Part]: Spoken<Part[Name]> };

/** The text in pieces, with its slots filled. A value is never read as a template, and need not be text. */
export function pieces<Value>(text: string, values: Record<string, Value>): (string | Value)[] {
  return text.split(/\{(\w+)\}/).map((piece, n) => (n % 2 === 0 ? piece : (values[piece] ?? "")));
}

export function filled(text: string, values: Record<string, string>): string {
  return pieces(text, values).join("");
}

export function counted(locale: string, forms: Plural, n: number): string {
  return filled(forms[new Intl.PluralRules(locale).select(n)] ?? forms.other, { n: n.toLocaleString(locale) });
}

/** For a name that comes from outside, which may be anything, `constructor` included. */
export function lookUp(texts: Record<string, string>, name: string): string | undefined {
  return Object.hasOwn(texts, name) ? texts[name] : undefined;
}
