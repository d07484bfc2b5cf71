import { isJsonObject, type JsonObject } from "../json.ts";

/** Of a result's JSON. It goes into a model's context, once as text and once as structured content. */
export const MAX_RESULT_CHARACTERS = 40_000;
const MAX_TEXT_CHARACTERS = 1000;
const NOTICE_CHARACTERS = 200;

function shortened(result: JsonObject): JsonObject {
  return JSON.parse(JSON.stringify(result), (_, value: unknown) =>
    typeof value === "string" && value.length > MAX_TEXT_CHARACTERS
      ? `${value.slice(0, MAX_TEXT_CHARACTERS).toWellFormed()}…`
      : value,
  );
}

function fits(result: JsonObject): boolean {
  return JSON.stringify(result).length <= MAX_RESULT_CHARACTERS;
}

function firstRows(result: JsonObject, rows: unknown[]): JsonObject {
  let room = MAX_RESULT_CHARACTERS - NOTICE_CHARACTERS - JSON.stringify({ ...result, data: [] }).length;
  const data: unknown[] = [];
  for (const row of rows) {
    room -= JSON.stringify(row).length + 1;
    if (room < 0) break;
    data.push(row);
  }
  const truncated = `Only the first ${data.length} of ${rows.length} rows fit, with long texts cut short. Use search or a filter.`;
  return { ...result, data, truncated };
}

/** Cuts a large result to size: first its long texts, then its last rows. `truncated` says so. */
export function bounded(result: JsonObject): JsonObject {
  if (fits(result)) return result;
  const short: JsonObject = { ...shortened(result), truncated: "Long texts were cut short." };
  if (fits(short)) return short;
  const { data } = short;
  const fewer = Array.isArray(data) && firstRows(short, data);
  if (fewer && fits(fewer)) return fewer;
  const id = isJsonObject(data) && typeof data.id === "string" && { data: { id: data.id } };
  return { ...id, truncated: "The call succeeded, but its result is too large to show." };
}
