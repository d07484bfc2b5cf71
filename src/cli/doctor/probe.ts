import { get as httpGet, type IncomingHttpHeaders } from "node:http";
import { get as httpsGet } from "node:https";
import { readAtMost } from "../../bytes.ts";
import { parseJsonObject } from "../../json.ts";
import { isTimeout, SECOND } from "../../time.ts";
import { manifest } from "../own-package.ts";

export type Answer =
  | { reached: true; status: number; headers: Headers; text: string; body: Record<string, unknown> }
  | { reached: false; reason: string };

const USER_AGENT = { "User-Agent": `${manifest.name}/${manifest.version} doctor` };

const REASONS: Record<string, string> = {
  ECONNREFUSED: "nothing listens there",
  ECONNRESET: "the connection was dropped",
  UND_ERR_SOCKET: "the connection was dropped",
  ENOTFOUND: "the host name is unknown",
  EAI_AGAIN: "the host name could not be looked up",
};

function reasonOf(thrown: unknown): string {
  if (isTimeout(thrown)) return "it did not answer in 10 seconds";
  const code = ((thrown as Error).cause as NodeJS.ErrnoException | undefined)?.code;
  return code ? (REASONS[code] ?? `the connection failed with ${code}`) : "the connection failed";
}

/** One GET with no credentials, following no redirect. A body that is not a JSON object reads as an empty one. */
export async function probe(url: string, headers: Record<string, string> = {}): Promise<Answer> {
  try {
    const response = await fetch(url, {
      headers: { ...USER_AGENT, ...headers },
      redirect: "manual",
      signal: AbortSignal.timeout(10 * SECOND),
    });
    const bytes = await readAtMost(response, 2 * 1024 * 1024);
    const body = (bytes && (await parseJsonObject(bytes))) ?? {};
    const text = bytes ? new TextDecoder().decode(bytes) : "";
    return { reached: true, status: response.status, headers: response.headers, text, body };
  } catch (thrown) {
    return { reached: false, reason: reasonOf(thrown) };
  }
}

/** Cloudflare's assets answer these differently from a script's request. */
const NAVIGATION = {
  Accept: "text/html,application/xhtml+xml,*/*;q=0.8",
  "Sec-Fetch-Dest": "document",
  "Sec-Fetch-Mode": "navigate",
  "Sec-Fetch-Site": "none",
  ...USER_AGENT,
};

/** The head of the answer to a browser's navigation, if there is one. `fetch` would overwrite `Sec-Fetch-Mode`. */
export function navigate(url: string): Promise<{ status?: number; headers: IncomingHttpHeaders } | undefined> {
  const get = url.startsWith("https:") ? httpsGet : httpGet;
  return new Promise((resolve) => {
    get(url, { headers: NAVIGATION, agent: false, signal: AbortSignal.timeout(10 * SECOND) }, (response) => {
      resolve({ status: response.statusCode, headers: response.headers });
      response.destroy();
    }).on("error", () => resolve(undefined));
  });
}
