import * as z from "zod/v4";
import { errors } from "../errors.ts";
import type { JsonObject } from "../json.ts";

/* This folder makes its schemas inside functions, since making them at load would slow every cold start. */

const referenceTo = (name: string): string => `#/components/schemas/${name}`;

/** The schemas that stand once under a name, which a generator turns into one type each. */
export class NamedSchemas {
  readonly #registry = z.registry<{ id: string }>();
  readonly #names = new Set<string>();
  readonly #errorBody = z.object({
    error: z.enum(Object.keys(errors)),
    message: z.string(),
    action: z.enum([...new Set(Object.values(errors).map(([, action]) => action))]),
    authorizeUrl: z.string().optional(),
    fields: z
      .record(z.string(), z.string())
      .optional()
      .describe("For a write that was refused: each field at fault, with a sentence to show beside it."),
  });

  /** The first schema to be given a name keeps it. Any other that holds that very schema refers to it. */
  name(name: string, schema: z.ZodType): JsonObject {
    if (!this.#names.has(name)) this.#registry.add(schema, { id: name });
    this.#names.add(name);
    return { $ref: referenceTo(name) };
  }

  /** A request's or an answer's JSON. */
  content(name: string, schema: z.ZodType): JsonObject {
    return { content: { "application/json": { schema: this.name(name, schema) } } };
  }

  /** What an operation answers, with the error that any of them may give. */
  responses(successes: JsonObject): JsonObject {
    return { ...successes, default: { description: "An error.", ...this.content("Error", this.#errorBody) } };
  }

  toComponents(): JsonObject {
    const { schemas } = z.toJSONSchema(this.#registry, { io: "input", uri: referenceTo });
    return Object.fromEntries(Object.entries(schemas).map(([name, { $schema, $id, id, ...schema }]) => [name, schema]));
  }
}

export function parameter(name: string, place: "path" | "query" | "header", schema: z.ZodType): JsonObject {
  const { $schema, ...described } = z.toJSONSchema(schema, { io: "input" });
  return { name, in: place, required: !(schema instanceof z.ZodOptional), schema: described };
}
