export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** `null` for anything but a JSON object. The parser's own error quotes its input, so it is dropped. */
export async function parseJsonObject(bytes: Uint8Array): Promise<JsonObject | null> {
  try {
    // On Arabic text this takes a third of the time that workerd's TextDecoder does.
    const value: unknown = await new Response(bytes as Uint8Array<ArrayBuffer>).json();
    return isJsonObject(value) ? value : null;
  } catch {
    return null;
  }
}
