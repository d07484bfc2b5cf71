import * as z from "zod/v4";
import type { JsonObject } from "../json.ts";
import { itemsIn } from "./list-parameters.ts";
import type { Operation } from "./operations.ts";
import { asNumber } from "./typed-text.ts";

/* A URL has only text, and a program has numbers, dates and arrays. Each is put into the type that its schema has. */

function asText(value: unknown): unknown {
  if (value instanceof Date) return value.toJSON() ?? String(value);
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) return value.join(",");
  return typeof value === "number" ? String(value) : value;
}

function asItems(value: unknown): unknown[] {
  return [value].flat().flatMap((item) => {
    const text = asText(item);
    return typeof text === "string" ? itemsIn(text) : [text];
  });
}

/** Only the rows can say how a label filter's text splits. An array goes on as JSON, which keeps its items apart. */
function asLabels(value: unknown): unknown[] {
  const items = [value]
    .flat()
    .map(asText)
    .filter((item) => typeof item !== "string" || item.trim() !== "");
  const isList = Array.isArray(value) && items.length > 0 && items.every((item) => typeof item === "string");
  return isList ? [JSON.stringify(items)] : items;
}

function coerce(value: unknown, schema: unknown): unknown {
  const inner = schema instanceof z.ZodOptional ? schema.unwrap() : schema;
  if (inner instanceof z.ZodArray) return asItems(value);
  if (inner instanceof z.ZodString) return asText(value);
  if (!(inner instanceof z.ZodNumber) || typeof value !== "string") return value;
  return asNumber(value, inner instanceof z.ZodNumberFormat ? "whole" : "decimal");
}

/** An empty filter is how a form says "any". An empty `search` still asks for `meta`, and an empty `limit` is wrong. */
function saysNothing(name: string, value: unknown): boolean {
  if (value === "") return name !== "search" && name !== "limit";
  return Array.isArray(value) && value.length === 0;
}

/** A read's parameters, ready for its schema. */
export function tidyRead({ row, input: { shape } }: Operation, raw: JsonObject): JsonObject {
  const entries = Object.entries(raw).flatMap(([name, given]) => {
    if (name === "id" || !Object.hasOwn(shape, name)) return [[name, given]];
    if (given == null) return [];
    const trimmed = typeof given === "string" ? given.trim() : given;
    const value = row.fields[name]?.kind === "label" ? asLabels(trimmed) : coerce(trimmed, shape[name]);
    return saysNothing(name, value) ? [] : [[name, value]];
  });
  return Object.fromEntries(entries);
}
