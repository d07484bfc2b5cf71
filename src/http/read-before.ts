import type { HonoRequest } from "hono";
import { EdgeError, invalidRequest } from "../errors.ts";

/* A body can be read once. If the app's middleware, such as `validator()`, has done that, Hono has kept what it read. */

const READER: unique symbol = Symbol("qentrah-edge reader");
type Noted = Request & { [READER]?: HonoRequest };

/** The first is kept: when a request is handed on to an inner app, only the outer one has the body. */
export function noteReader(request: HonoRequest): void {
  (request.raw as Noted)[READER] ??= request;
}

/** The body of a request that has been read, made again from whichever form Hono has it in. */
export async function bodyReadBefore({ [READER]: request }: Noted): Promise<Response> {
  const kept = request?.bodyCache ?? {};
  if (!request || Object.keys(kept).length === 0) {
    throw new EdgeError("misconfigured", {
      message:
        "The request's body has already been read by the app. Read it through c.req, as in c.req.json(), and mount createApp() with app.route(); or read a clone of c.req.raw.",
    });
  }
  if (kept.arrayBuffer || kept.blob) return new Response(await request.arrayBuffer());
  // Hono 4 would write a form that it has parsed as multipart, whatever it came as.
  const form = kept.formData && ([...(await request.formData())] as [string, string][]);
  const text = form ? String(new URLSearchParams(form)) : await request.text();
  // The bytes are gone, and each that was not UTF-8 has become this character.
  if (text.includes("\ufffd")) throw invalidRequest("The body is not valid text. Send UTF-8.");
  return new Response(text);
}
