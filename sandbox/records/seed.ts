import type { Resource, UnlistedTable } from "../control-client.ts";
import { ARABIC, type ENGLISH } from "./words.ts";

export const HOUR = 3600 * 1000;
export const DAY = 24 * HOUR;

type Words = typeof ENGLISH;
/** What a made-up row can point to. */
export type Linkable = Resource | UnlistedTable;

/** What one made-up row is computed from. */
export interface Seed {
  n: number;
  /** Rows alternate between English and Arabic; this counts the rows of one language. */
  turn: number;
  words: Words;
  /** The names of the organization's first clients. */
  firstNames: string[];
  /** Midnight UTC of the day on which the sandbox started. */
  today: number;
  author: string;
  idOf(resource: Linkable, n: number): string;
}

export function pick<T>(choices: readonly T[], n: number): T {
  return choices[n % choices.length] as T;
}

export function digits(text: string, arabicIndic: boolean): string {
  return arabicIndic ? text.replace(/\d/g, (digit) => "٠١٢٣٤٥٦٧٨٩".charAt(Number(digit))) : text;
}

export function amount(riyals: number, words: Words): string {
  const grouped = riyals.toLocaleString("en-US");
  return words === ARABIC ? `${digits(grouped, true).replaceAll(",", "٬")} ريال` : `SAR ${grouped}`;
}

export function clientName({ n, turn, words, firstNames }: Seed): string {
  return firstNames[n] ?? `${pick(words.givenNames, turn)} ${pick(words.familyNames, turn)}`;
}

/** A different Saudi mobile number for each row, in the ways that people write one. */
export function phone(n: number): string {
  const line = String(101 + n).padStart(7, "0");
  const parts = [pick(["50", "53", "55", "56"], n), line.slice(0, 3), line.slice(3)];
  const [joined, spaced] = [parts.join(""), parts.join(" ")];
  return pick(
    [
      `0${joined}`,
      digits(`0${joined}`, true),
      `+966 ${spaced}`,
      `+966${joined}`,
      `0${parts.join("-")}`,
      digits(`+966 ${spaced}`, true),
      `00966 ${spaced}`,
    ],
    n,
  );
}

/** One for each day from two days ago, in Riyadh's office hours. */
export function eventStart({ n, today }: Seed): number {
  return today + (n - 2) * DAY + (7 + (n % 5)) * HOUR;
}

/** One for each day from three days ago. */
export function taskDue({ n, today }: Seed): number {
  return today + (n - 3) * DAY + 13 * HOUR;
}

/** Two files for the first row of each owner. */
export function mediaFile({ n, turn, idOf }: Seed, owners: [string, Linkable][]): Record<string, unknown> {
  const [resourceType, resource] = pick(owners, turn);
  const file =
    n % 2 === 0
      ? { name: "front-view.jpg", mimeType: "image/jpeg", kind: "image" }
      : { name: "المخطط ١.pdf", mimeType: "application/pdf", kind: "document" };
  const key = idOf("media", n);
  const resourceId = idOf(resource, Math.floor(turn / owners.length));
  const owner = { resourceType, resourceId, sortOrder: n % 2, isCover: n % 2 === 0 };
  return { key, url: `https://files.example.com/${key}`, ...file, size: 180_000 + n * 4096, ...owner };
}
