import { KIB, MIB, wholeOrStream } from "../bytes.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import { IsolateCache } from "../platform/isolate-cache.ts";
import { MINUTE } from "../time.ts";
import { brokeOff } from "./api.ts";

const SMALL_BYTES = 64 * KIB;

/** The addresses at Qentrah whose last answer was small, and was measured within a minute. */
const small = new IsolateCache<true>(CACHE_BYTES.smallLists);

async function readAndMeasure(response: Response, url: string): Promise<Uint8Array | ReadableStream> {
  const body = await wholeOrStream(response, MIB).catch(brokeOff);
  const isSmall = body instanceof Uint8Array && body.byteLength <= SMALL_BYTES;
  // A response that was made in JavaScript has no address.
  if (isSmall && url) small.set(url, true, Date.now() + MINUTE, 0);
  return body;
}

/**
 * Reads a body that is only passed on. Handed Qentrah's own stream, workerd would end the request at the headers, and
 * the deadline's timer with it. Reading is also cheaper than piping, and lets a stall be answered with an error.
 * `arrayBuffer()` is the cheapest way, but it cannot stop at a size, so it is used only for a list known to be small.
 */
export function readToPassOn(response: Response): Promise<ArrayBuffer | Uint8Array | ReadableStream> {
  const { url } = response;
  if (!small.get(url)) return readAndMeasure(response, url);
  return response.arrayBuffer().then(
    (body) => {
      if (body.byteLength > SMALL_BYTES) small.delete(url);
      return body;
    },
    (thrown: unknown) => {
      small.delete(url);
      return brokeOff(thrown);
    },
  );
}
