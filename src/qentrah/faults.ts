import { EdgeError } from "../errors.ts";

/** What is wrong with one member of an input. `rule` is the rest of a sentence, such as "must be a number". */
export interface Fault {
  name: string;
  rule: string;
  /** It is a field of a write, and not a parameter. */
  isField: boolean;
}

/**
 * An `invalid_request` that tells each fault twice: in `message` under its name, for a programmer, and in `fields`
 * without the name, for a person who reads it beside a form's own label.
 */
export function refusalOf(faults: Fault[], message: string = sentencesOf(faults)): EdgeError {
  const fields = faults.filter(({ isField }) => isField).map(({ name, rule }) => [name, `This ${rule}.`]);
  return new EdgeError("invalid_request", {
    message,
    fields: fields.length > 0 ? Object.fromEntries(fields) : undefined,
  });
}

function sentencesOf(faults: Fault[]): string {
  return [...new Set(faults.map(({ name, rule }) => `${name} ${rule}.`))].join(" ");
}
