import { EdgeError } from "../errors.ts";
import { parseJsonObject } from "../json.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import { organizationCache } from "../platform/organization-caches.ts";
import { readAnswer, readToPassOn } from "../qentrah/api.ts";
import type { Input } from "../qentrah/input.ts";
import { DEFAULT_ROWS } from "../qentrah/list-parameters.ts";
import type { Operation } from "../qentrah/operations.ts";
import { readRequest } from "../qentrah/requests.ts";
import { HOUR } from "../time.ts";
import { bytesOf, shapeAnswer } from "./answers.ts";
import type { Found } from "./list-query.ts";
import { isPartial, type ListCall } from "./listing.ts";
import { countOn, newRowCount } from "./row-counter.ts";
import { send } from "./send.ts";
import { knownTable, noteTable } from "./tables.ts";
import { idOf, type Window } from "./window.ts";

/*
 * A plain list has no parameter but `limit` and `maxAge`, so Qentrah's bytes are passed on without being parsed. They
 * are counted, though. Qentrah drops deleted rows after it applies the limit, so a short page need not be the last,
 * and is filled from the whole window.
 */

type Body = Uint8Array | ReadableStream<Uint8Array>;

const OPENING = '{"data":[';
const NO_META = "]}";
const LIST_END = 0x5d;

/** For a list that came back short: the larger limit to ask for, so that its next read takes one call again. */
const largerLimits = organizationCache<number>(CACHE_BYTES.largerLimits);

function keyOf(organizationId: string, operation: Operation, input: Input): string {
  return `${organizationId} ${readRequest(operation, input, input.limit).path}`;
}

/** The limit that a plain list asks Qentrah for first. `undefined` leaves it to Qentrah. */
export function firstLimit(organizationId: string, operation: Operation, input: Input): number | undefined {
  return largerLimits.get(keyOf(organizationId, operation, input)) ?? input.limit;
}

function opensAsList(bytes: Uint8Array): boolean {
  for (let at = 0; at < OPENING.length; at++) if (bytes[at] !== OPENING.charCodeAt(at)) return false;
  return true;
}

function encode(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Parses a list that is not written the way Qentrah's Workspace writes it, and writes it that way. */
async function rewritten({ call, operation }: ListCall, bytes: Uint8Array): Promise<Uint8Array> {
  const { data, ...rest } = await shapeAnswer(call, operation, bytes);
  if (!Array.isArray(data)) throw new EdgeError("upstream_error");
  noteTable(call.runtime.config.qentrah, operation.resource, data[0]);
  return encode(JSON.stringify({ data, ...rest }));
}

/** Parses the first row alone, for its table. `bytes` may be just the body's start. */
async function noteFirstRow({ call, operation }: ListCall, bytes: Uint8Array): Promise<void> {
  const counted = newRowCount();
  const end = countOn(counted, bytes, OPENING.length, 1);
  if (counted.rows === 0) return;
  const row = await parseJsonObject(bytes.subarray(OPENING.length, end));
  noteTable(call.runtime.config.qentrah, operation.resource, row);
}

/** A body that begins with `OPENING`. It is a stream only if it is large, and then its first piece is large too. */
async function fetchBody(listCall: ListCall, limit: number | undefined): Promise<Body> {
  const { call, operation, input } = listCall;
  const response = await send(call, readRequest(operation, input, limit));
  const { qentrah } = call.runtime.config;
  if (qentrah.edition.reshape) return rewritten(listCall, await readAnswer(response));
  const { bytes, whole } = await readToPassOn(response);
  if (!opensAsList(bytes)) return rewritten(listCall, await bytesOf(whole));
  if (knownTable(qentrah, operation.resource) === undefined) await noteFirstRow(listCall, bytes);
  return whole;
}

function limitOf({ call, input }: ListCall): number {
  return Math.min(input.limit ?? DEFAULT_ROWS, call.runtime.config.qentrah.edition.maxRows);
}

function wantsAll(listCall: ListCall): boolean {
  return limitOf(listCall) === listCall.call.runtime.config.qentrah.edition.maxRows;
}

/** A full page does not claim to be the last, so it need not say whether the list is partial. */
function isFullPage(listCall: ListCall, count: number): boolean {
  return count === limitOf(listCall) && !wantsAll(listCall);
}

/** For a page that ends where Qentrah's list does. */
function metaOf(listCall: ListCall, count: number, partial: boolean): Found["meta"] | undefined {
  return partial || wantsAll(listCall) ? { scanned: count, matched: count, partial } : undefined;
}

/** The same answer as `plainList` gives, from rows that are already here. */
export function pageOf(listCall: ListCall, { rows, partial }: Window): { data: unknown[]; meta?: Found["meta"] } {
  const data = rows.slice(0, limitOf(listCall));
  return isFullPage(listCall, data.length) ? { data } : { data, meta: metaOf(listCall, data.length, partial) };
}

/** What closes a page of this many rows. `lastRow` is the JSON of the last, if the body is held whole. */
async function closingOf(listCall: ListCall, count: number, lastRow?: () => Uint8Array): Promise<string> {
  if (isFullPage(listCall, count)) return NO_META;
  const newest = async (): Promise<string | undefined> => lastRow && idOf(await parseJsonObject(lastRow()));
  const meta = metaOf(listCall, count, await isPartial(listCall, count, newest));
  return meta ? `],"meta":${JSON.stringify(meta)}}` : NO_META;
}

/** The pieces of a body from the end of its first `skipped` rows to the end of row `most`. Returns the rows read. */
async function* rowsOf(body: Body, skipped: number, most: number): AsyncGenerator<Uint8Array, number> {
  const counted = newRowCount();
  let from = OPENING.length;
  for await (const piece of body instanceof Uint8Array ? [body] : body) {
    const start = countOn(counted, piece, from, skipped);
    const end = counted.rows < skipped ? start : countOn(counted, piece, start, most);
    if (end > start) yield piece.subarray(start, end);
    if (counted.isAtEnd || counted.rows === most) return counted.rows;
    from = 0;
  }
  throw new EdgeError("upstream_error");
}

function streamOf(pieces: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await pieces.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async () => void (await pieces.return(undefined)),
  });
}

/** A page that is too large to hold. If it turns out short, the rows that follow it in the window are added. */
async function* streamed(
  listCall: ListCall,
  body: Body,
  limit: number,
  mayBeShort: boolean,
): AsyncGenerator<Uint8Array> {
  const { maxRows } = listCall.call.runtime.config.qentrah.edition;
  yield encode(OPENING);
  let count = yield* rowsOf(body, 0, limit);
  if (mayBeShort && count > 0 && count < limit) {
    count = Math.max(count, yield* rowsOf(await fetchBody(listCall, maxRows), count, limit));
  }
  yield encode(await closingOf(listCall, count));
}

function countRows(body: Uint8Array, most: number): { count: number; lastStart: number; end: number } {
  const counted = newRowCount();
  const end = countOn(counted, body, OPENING.length, most);
  if (counted.rows < most && !counted.isAtEnd) throw new EdgeError("upstream_error");
  return { count: counted.rows, lastStart: counted.lastStart, end };
}

/**
 * Fetches all the rows that Qentrah lists, and takes the page from them. If that fills the page, it notes a smaller limit
 * that will probably do next time.
 */
async function fromWholeWindow(listCall: ListCall, limit: number, tooSmall: number): Promise<Body> {
  const { call, operation, input } = listCall;
  const { maxRows } = call.runtime.config.qentrah.edition;
  const page = await (listCall.fullPage?.() ?? plainList(listCall, maxRows));
  const isFull = !(page instanceof Uint8Array) || countRows(page, limit).count === limit;
  const larger = isFull ? Math.min(maxRows, 2 * tooSmall + DEFAULT_ROWS) : maxRows;
  largerLimits.set(keyOf(call.caller.organizationId, operation, input), larger, Date.now() + HOUR, 0);
  return page;
}

/** The first `input.limit` live rows, asking Qentrah first for `asked`. A page is short only if there are no more. */
export async function plainList(listCall: ListCall, asked: number | undefined): Promise<Body> {
  const { maxRows, countsDeleted } = listCall.call.runtime.config.qentrah.edition;
  const limit = limitOf(listCall);
  const mayBeShort = countsDeleted && (asked ?? limit) < maxRows;
  const body = await fetchBody(listCall, asked);
  if (!(body instanceof Uint8Array)) return streamOf(streamed(listCall, body, limit, mayBeShort));

  const { count, lastStart, end } = countRows(body, limit);
  if (count < limit && mayBeShort) return fromWholeWindow(listCall, limit, asked ?? limit);
  const closing = await closingOf(listCall, count, () => body.subarray(lastStart, end));
  if (closing === NO_META && body[end] === LIST_END && end + 1 < body.length) return body;
  const page = new Uint8Array(end + closing.length);
  page.set(body.subarray(0, end));
  page.set(encode(closing), end);
  return page;
}
