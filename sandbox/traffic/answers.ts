import { gzipSync } from "node:zlib";
import type { Answer, Fault } from "../control-client.ts";

const STATUSES_WITHOUT_BODY = [204, 205, 304];

export function cannedAnswer({ status, body, headers }: Answer): Response {
  if (STATUSES_WITHOUT_BODY.includes(status)) return new Response(null, { status, headers });
  return typeof body === "object" ? Response.json(body, { status, headers }) : new Response(body, { status, headers });
}

export async function distort(answer: Response, fault: Fault): Promise<Response> {
  const headers = new Headers(answer.headers);
  for (const [name, value] of Object.entries(fault.headers ?? {})) headers.set(name, value);
  const init = { status: answer.status, headers };
  if (!answer.body) return new Response(null, init);

  let text = await answer.text();
  if (fault.patch || fault.omit) text = editJson(text, fault);
  if (!fault.gzip) return new Response(text, init);
  headers.set("Content-Encoding", "gzip");
  return new Response(gzipSync(text), init);
}

function editJson(text: string, { patch, omit = [] }: Fault): string {
  try {
    const fields = Object.entries({ ...JSON.parse(text), ...patch });
    return JSON.stringify(Object.fromEntries(fields.filter(([name]) => !omit.includes(name))));
  } catch {
    return text;
  }
}
