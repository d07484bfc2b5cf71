export const KIB = 1024;
export const MIB: number = 1024 * KIB;

/** workerd's default reader hands over 4 KiB at a time, which costs a search a quarter of its CPU. */
function readerOf(body: ReadableStream): {
  read(): Promise<{ done: boolean; value?: Uint8Array }>;
  cancel(): Promise<void>;
} {
  try {
    const reader = body.getReader({ mode: "byob" });
    return { read: () => reader.read(new Uint8Array(64 * KIB)), cancel: () => reader.cancel() };
  } catch {
    // A stream made in JavaScript need not be a byte stream.
    return body.getReader();
  }
}

/** Reads a whole body, or gives up with `null` as soon as it is known to pass the limit. */
export async function readAtMost(message: Request | Response, limit: number): Promise<Uint8Array | null> {
  if (Number(message.headers.get("Content-Length")) > limit) return null;
  const chunks: Uint8Array[] = [];
  let length = 0;
  const reader = message.body && readerOf(message.body);
  while (reader) {
    const { done, value } = await reader.read();
    if (done || !value) break;
    length += value.byteLength;
    if (length > limit) return reader.cancel().then(() => null);
    // A slice, so that a trickle of small chunks does not pin a whole buffer each.
    chunks.push(value.slice());
  }
  const bytes = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.byteLength;
  }
  return bytes;
}
