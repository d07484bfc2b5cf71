import type { Field } from "../editions/fields.ts";
import { invalidRequest } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import type { Input } from "../qentrah/input.ts";
import { faultOfUnset, itemsIn } from "../qentrah/list-parameters.ts";
import { fold } from "./search/fold.ts";

/*
 * A label is a value that each organization chooses, such as a task's status. It may hold commas or brackets, or be a
 * word like None, so only the rows can say whether `Signed, unpaid` is one label or two.
 */

/** A caller cannot be told an organization's own spelling. A label that is all punctuation stays as it is. */
function plain(label: string): string {
  return fold(label).replace(/[\s_-]/g, "") || label.trim();
}

function listIn(text: string): string[] | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return Array.isArray(value) && value.every((item) => typeof item === "string") ? value : undefined;
  } catch {
    return undefined;
  }
}

/** The labels that a filter's text names. `held` has the plain form of each label that some row has. */
function labelsIn(text: string, held: Set<string>, usual: readonly string[]): string[] {
  const isHeld = (label: string): boolean => held.has(plain(label));
  const isKnown = (label: string): boolean => isHeld(label) || usual.some((one) => plain(one) === plain(label));
  const split = (whole: string): string[] =>
    isHeld(whole) ? [whole] : whole.split(/[,\u060c]/).flatMap((part) => (isHeld(part) ? [part] : itemsIn(part)));
  // An item of a list is one label even while no row has it, unless it is plainly several.
  const labelsOfItem = (item: string): string[] => {
    const parts = split(item);
    return parts.length > 1 && parts.every(isKnown) ? parts : [item];
  };
  const list = isHeld(text) ? undefined : listIn(text);
  return list ? list.filter((item) => item.trim() !== "").flatMap(labelsOfItem) : split(text);
}

/** Tests rows for the labels that the input names. Throws `invalid_request` for a word such as `undefined` that no row has. */
export function labelTests(
  name: string,
  { choices = [] }: Field,
  input: Input,
  rows: unknown[],
): ((record: JsonObject) => boolean)[] {
  const [given, ifHeld] = [input[name] as string[] | undefined, input.ifHeld?.[name]];
  if (!given && !ifHeld) return [];
  const stored = new Set(rows.map((row) => isJsonObject(row) && row[name]));
  const labels = [...stored].filter((label) => typeof label === "string" && label.trim() !== "") as string[];
  const held = new Set(labels.map(plain));

  const named =
    given?.flatMap((text) => labelsIn(text, held, choices)) ?? ifHeld?.filter((one) => held.has(plain(one)));
  if (!named?.length) return [];
  for (const label of named) {
    const fault = !held.has(plain(label)) && faultOfUnset(label);
    if (fault) throw invalidRequest(`${name} ${fault}.`);
  }
  const wanted = new Set(named.map(plain));
  const matching = new Set<unknown>(labels.filter((label) => wanted.has(plain(label))));
  return [(record) => matching.has(record[name])];
}
