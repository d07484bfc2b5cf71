import type { Fields } from "./edition.ts";

/** Reads one field of a body. `undefined` means that it is ignored. */
type Reader = (value: unknown) => unknown;

export function asText(value: unknown): string | undefined {
  return (typeof value === "string" && value.trim()) || undefined;
}

export function asNumber(value: unknown): number | undefined {
  const number = typeof value === "number" ? value : Number(asText(value));
  return Number.isFinite(number) ? number : undefined;
}

export function asObject(value: unknown): Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Fields) : {};
}

/** A value outside the choices is not refused: it becomes the fallback. */
export function oneOf(choices: string[], fallback: string): Reader {
  return (value) => {
    const text = asText(value);
    return text && (choices.includes(text) ? text : fallback);
  };
}

export function takeFields(body: Fields, texts: string, others: Record<string, Reader> = {}): Fields {
  const readers = { ...Object.fromEntries(texts.split(" ").map((name) => [name, asText])), ...others };
  const read = Object.entries(readers).map(([name, reader]) => [name, reader(body[name])]);
  return Object.fromEntries(read.filter(([, value]) => value !== undefined));
}
