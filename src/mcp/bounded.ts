import { isJsonObject, type JsonObject } from "../json.ts";

/** Of a result's JSON. It goes into a model's context, once as text and once as structured content. */
export const MAX_RESULT_CHARACTERS = 40_000;
const MAX_TEXT_CHARACTERS = 1000;
/** Kept free for `notice`, which is written last because it counts the rows that are left. */
const NOTICE_CHARACTERS = 1000;
const ADVICE_CHARACTERS = 400;
const ROOM = MAX_RESULT_CHARACTERS - NOTICE_CHARACTERS;

function shortened(result: JsonObject): JsonObject {
  return JSON.parse(JSON.stringify(result), (_, value: unknown) =>
    typeof value === "string" && value.length > MAX_TEXT_CHARACTERS
      ? `${value.slice(0, MAX_TEXT_CHARACTERS).toWellFormed()}…`
      : value,
  );
}

function fits(result: JsonObject): boolean {
  return JSON.stringify(result).length <= ROOM;
}

/** What a model can do about a list that was cut. */
export interface Paging {
  /** The `offset` of the call. */
  offset: number;
  /** A value for `fields` that makes rows short. */
  fewFields: string;
}

function adviceFor(shown: number, asked: number, { offset, fewFields }: Paging): string {
  const fields = `fields "${fewFields}"`;
  if (shown === 0)
    return `The first row is too large. Call again with ${fields}, or with offset ${offset + 1} to skip it.`;
  return `Only the first ${shown} of ${asked} rows fit, with long texts cut short. For the rest, repeat the call with offset ${offset + shown} and limit ${asked - shown}. More rows fit with only the fields that you need, such as ${fields}.`;
}

function firstRows(result: JsonObject, rows: unknown[], paging: Paging): JsonObject {
  let room = ROOM - ADVICE_CHARACTERS - JSON.stringify({ ...result, data: [] }).length;
  const data: unknown[] = [];
  for (const row of rows) {
    room -= JSON.stringify(row).length + 1;
    if (room < 0) break;
    data.push(row);
  }
  return { ...result, data, truncated: adviceFor(data.length, rows.length, paging) };
}

/** Cuts a large result to size: first its long texts, then a list's last rows. `truncated` says so, and what to do. */
export function bounded(result: JsonObject, paging?: Paging): JsonObject {
  if (fits(result)) return result;
  const advice = paging ? " To see them whole, ask for fewer rows with limit and offset, or for fewer fields." : "";
  const short: JsonObject = { ...shortened(result), truncated: `Long texts were cut short.${advice}` };
  if (fits(short)) return short;
  const { data } = short;
  const fewer = paging && Array.isArray(data) && firstRows(short, data, paging);
  if (fewer && fits(fewer)) return fewer;
  const id = isJsonObject(data) && typeof data.id === "string" && { data: { id: data.id } };
  return { ...id, truncated: "The call succeeded, but its result is too large to show." };
}
