import type { Config } from "../config.ts";
import { commonFields, type Field } from "../editions/fields.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import type { Input } from "../qentrah/input.ts";
import type { Operation } from "../qentrah/operations.ts";
import { isoInZone } from "../time.ts";
import { bounded, type Paging } from "./bounded.ts";

/* A model believes what it is shown, and is poor at epoch arithmetic and at noticing a flag. */

/** The most that a `Date` holds, less a day for the zone's offset. */
const MAX_TIME = 8.64e15 - 8.64e7;
const MAX_IGNORED_CHARACTERS = 300;

/** `startAt` is followed by `startAtIso`. */
function withIsoTimes(record: unknown, fields: Record<string, Field>, zone: string | undefined): unknown {
  if (!isJsonObject(record)) return record;
  const entries = Object.entries(record).flatMap(([name, value]) => {
    const isTime = fields[name]?.kind === "time" && typeof value === "number" && Math.abs(value) <= MAX_TIME;
    return isTime
      ? [
          [name, value],
          [`${name}Iso`, isoInZone(Math.floor(value), zone)],
        ]
      : [[name, value]];
  });
  return Object.fromEntries(entries);
}

function withTimes({ kind, row }: Operation, answer: JsonObject, zone: string | undefined): JsonObject {
  const member = kind === "me" ? "organization" : "data";
  const [held, fields] = [answer[member], { ...commonFields, ...row.fields }];
  if (held === undefined) return answer;
  const dated = (record: unknown): unknown => withIsoTimes(record, fields, zone);
  return { ...answer, [member]: Array.isArray(held) ? held.map(dated) : dated(held) };
}

function pagingOf({ kind, row }: Operation, { offset = 0 }: Input): Paging | undefined {
  const fewFields = ["name", "title", "status"].filter((field) => field in row.fields).join(",") || "id";
  return kind === "list" ? { offset, fewFields } : undefined;
}

function aboutRows(shown: number, matched: number, { offset = 0, sort }: Input): string | undefined {
  const next = offset + shown;
  if (shown === 0)
    return matched > 0 && offset >= matched
      ? `Only ${matched} rows match, so offset ${offset} is past the last.`
      : undefined;
  if (next >= matched) return undefined;
  const order = sort ? "" : ", oldest first";
  return `More rows match: these are rows ${offset + 1} to ${next} of ${matched}${order}. For the next ones, repeat the call with offset ${next}.`;
}

function aboutWindow(maxRows: number): string {
  return `This list is partial: Qentrah lists only the oldest ${maxRows} records, deleted ones included, and probably holds newer ones. No search, filter or sort reaches those, so a count, "the newest" or "not found" may be wrong. Tell the person.`;
}

function aboutUnlisted(maxRows: number): string {
  return `The record is saved in Qentrah, but cannot be listed here: Qentrah lists only the oldest ${maxRows}. No list or search will show it, so do not create it again. It can be read by its id. Tell the person.`;
}

function aboutIgnored(names: unknown[]): string {
  const listed = names.map((name) => JSON.stringify(name)).join(", ");
  const short = listed.length > MAX_IGNORED_CHARACTERS ? `${names.length} fields, which meta.ignored names` : listed;
  return `Not written: ${short}. Qentrah has no such writable field, or the value was empty or a [redacted] mask. A field cannot be cleared.`;
}

/** What a tool gives for an operation's answer. `notice` comes first, and says what the data alone would hide. */
export function resultOf(config: Config, operation: Operation, input: Input, answer: JsonObject): JsonObject {
  const result = bounded(withTimes(operation, answer, input.timeZone ?? config.timeZone), pagingOf(operation, input));
  const { matched, partial, ignored, unlisted } = isJsonObject(answer.meta) ? answer.meta : ({} as JsonObject);
  const sentences = [
    Array.isArray(result.data) && typeof matched === "number" && aboutRows(result.data.length, matched, input),
    partial === true && aboutWindow(config.qentrah.edition.maxRows),
    unlisted === true && aboutUnlisted(config.qentrah.edition.maxRows),
    Array.isArray(ignored) && ignored.length > 0 && aboutIgnored(ignored),
    operation.kind === "create" && operation.row.notes?.create,
  ].filter(Boolean);
  return sentences.length > 0 ? { notice: sentences.join(" "), ...result } : result;
}
