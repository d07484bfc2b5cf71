import { invalidRequest } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import { whyNotJson } from "../json-fault.ts";
import { readBody } from "./limits.ts";

/** A byte-order mark outranks a declared charset, as in the WHATWG Encoding standard. */
function encodingOf([first, second, third]: Uint8Array, contentType: string): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  return /;\s*charset\s*=\s*"?([\w.:-]+)/i.exec(contentType)?.[1] ?? "utf-8";
}

function decode(bytes: Uint8Array, contentType: string): string {
  try {
    return new TextDecoder(encodingOf(bytes, contentType), { fatal: true, ignoreBOM: false }).decode(bytes);
  } catch {
    throw invalidRequest("The body is not valid text. Send UTF-8, or name its charset in Content-Type.");
  }
}

/** The request's JSON object, or `undefined` when the body is empty. */
export async function readJsonBody(request: Request): Promise<JsonObject | undefined> {
  const text = decode(await readBody(request), request.headers.get("Content-Type") ?? "");
  if (text.trim() === "") return undefined;
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw invalidRequest(whyNotJson("The body", text));
  }
  if (!isJsonObject(value)) throw invalidRequest("The body must be a JSON object.");
  return value;
}
