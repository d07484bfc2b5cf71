export const KIB = 1024;
export const MIB: number = 1024 * KIB;

const CHUNK_BYTES = 64 * KIB;
const MAX_IDLE_BUFFERS = 16;

/** Buffers to read into. A new one for each read makes the garbage collector run so often that every read pays. */
const idleBuffers: ArrayBufferLike[] = [];

interface Reader {
  /** `done` may come together with the last bytes. */
  read(atLeast: number): Promise<{ done: boolean; value?: Uint8Array }>;
  cancel(): Promise<void>;
}

/** workerd's own, which Node.js lacks. It gives less than was asked for only at the end. */
interface EagerReader extends Pick<Reader, "cancel"> {
  readAtLeast(bytes: number, into: Uint8Array): Promise<{ value?: Uint8Array }>;
}

function eagerReaderOf(body: ReadableStream): EagerReader | undefined {
  if (!("readAtLeast" in ReadableStreamBYOBReader.prototype)) return undefined;
  try {
    return body.getReader({ mode: "byob" }) as unknown as EagerReader;
  } catch {
    // A stream made in JavaScript need not be a byte stream.
    return undefined;
  }
}

/** workerd's default reader hands over 4 KiB at a time. The eager one takes a small body in a single read. */
function readerOf(body: ReadableStream): Reader {
  const eager = eagerReaderOf(body);
  if (!eager) {
    const plain = body.getReader();
    return { read: () => plain.read(), cancel: () => plain.cancel() };
  }
  return {
    async read(atLeast) {
      const into = new Uint8Array(idleBuffers.pop() ?? new ArrayBuffer(CHUNK_BYTES));
      const { value } = await eager.readAtLeast(atLeast, into);
      if (value?.buffer.byteLength === CHUNK_BYTES && idleBuffers.length < MAX_IDLE_BUFFERS) {
        idleBuffers.push(value.buffer);
      }
      // A copy, because the next read of any request may overwrite the buffer.
      return { done: !value || value.byteLength < atLeast, value: value?.slice() };
    },
    cancel: () => eager.cancel(),
  };
}

function joined(chunks: Uint8Array[], length: number): Uint8Array {
  if (chunks.length === 1) return chunks[0] as Uint8Array;
  const bytes = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.byteLength;
  }
  return bytes;
}

/** Reads until the body ends or passes the limit. In the second case, `rest` reads on. */
async function readStart(body: ReadableStream | null, limit: number): Promise<{ bytes: Uint8Array; rest?: Reader }> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  const reader = body && readerOf(body);
  while (reader) {
    const { done, value } = await reader.read(Math.min(CHUNK_BYTES, limit + 1 - length));
    if (value) chunks.push(value);
    length += value?.byteLength ?? 0;
    if (length > limit) return { bytes: joined(chunks, length), rest: reader };
    if (done) break;
  }
  return { bytes: joined(chunks, length) };
}

/** Reads a whole body, or gives up with `null` as soon as it is known to pass the limit. */
export async function readAtMost(message: Request | Response, limit: number): Promise<Uint8Array | null> {
  if (Number(message.headers.get("Content-Length")) > limit) return null;
  const { bytes, rest } = await readStart(message.body, limit);
  return rest ? rest.cancel().then(() => null) : bytes;
}

/** A body of which `bytes` have been read. `whole` is those same bytes, or a stream whose first piece they are. */
export interface Started {
  bytes: Uint8Array;
  whole: Uint8Array | ReadableStream<Uint8Array>;
}

/** A body that fits the limit, whole. A larger one is given as a stream, so that it is never held in memory. */
export async function wholeOrStream({ body }: Response, limit: number): Promise<Started> {
  const { bytes, rest } = await readStart(body, limit);
  if (!rest) return { bytes, whole: bytes };
  const whole = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(bytes),
    async pull(controller) {
      const { done, value } = await rest.read(CHUNK_BYTES);
      if (value?.byteLength) controller.enqueue(value);
      if (done) controller.close();
    },
    cancel: () => rest.cancel(),
  });
  return { bytes, whole };
}
