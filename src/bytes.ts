export const KIB = 1024;
export const MIB: number = 1024 * KIB;

/** Reads a whole body, or gives up with `null` as soon as it is known to pass the limit. */
export async function readAtMost(message: Request | Response, limit: number): Promise<Uint8Array | null> {
  if (Number(message.headers.get("Content-Length")) > limit) return null;
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of message.body ?? []) {
    length += chunk.byteLength;
    if (length > limit) return null;
    chunks.push(chunk);
  }
  const bytes = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.byteLength;
  }
  return bytes;
}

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
