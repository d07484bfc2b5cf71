import { Hono } from "hono";
import { EdgeError, invalidRequest } from "../../errors.ts";
import { LANGUAGE_PATH, LANGUAGES, type Language, languageNamed } from "../../language/languages.ts";
import { type AppContext, type AppEnv, runtimeOf } from "../context.ts";
import { envelope } from "../envelope.ts";
import { onlyMethods } from "../error-response.ts";
import { readText } from "../limits.ts";
import { answerUnclicked } from "../navigation.ts";
import { rememberLanguage } from "./language.ts";
import { copiedPage } from "./layout.ts";
import { errorText } from "./markup.ts";
import { messagePage } from "./message-page.ts";

function choose(c: AppContext): Language {
  const language = languageNamed(c.req.query("to"));
  if (!language) throw invalidRequest(`to must be one of: ${LANGUAGES.join(", ")}.`);
  rememberLanguage(c, language);
  return language;
}

/** Only the path and what follows it are kept, so the switch leads to no other site. */
function localPathOf(back: string): string {
  const url = URL.parse(back, "https://base.invalid");
  return url?.protocol === "https:" ? url.pathname.replace(/^\/+/, "/") + url.search + url.hash : "/";
}

function switchAndReturn(c: AppContext): Response {
  const unclicked = answerUnclicked(c);
  if (unclicked) return unclicked;
  choose(c);
  const back = c.req.query("back");
  return back === undefined ? c.body(null, 204) : c.redirect(localPathOf(back), 303);
}

async function switchCopy(c: AppContext): Promise<Response> {
  // Another site could otherwise show a visitor a page of ours that was made for somebody else.
  const ours = [runtimeOf(c).config.appUrl, new URL(c.req.url).origin];
  if (!ours.includes(c.req.header("Origin") ?? "")) throw new EdgeError("forbidden_origin");
  const form = new URLSearchParams(await readText(c.req.raw));
  const copy = await copiedPage(c, choose(c), form.get("page") ?? "");
  if (!copy) throw new EdgeError("invalid_request");
  return copy;
}

function errorPage(c: AppContext, error: EdgeError): Promise<Response> {
  return messagePage(c, error.status, (words) => ({ title: words.common.pageGone, message: errorText(words, error) }));
}

export function languageRoutes(): Hono<AppEnv> {
  return new Hono<AppEnv>()
    .use(LANGUAGE_PATH, envelope({ quietReads: true, errorPage }))
    .get(switchAndReturn)
    .post(switchCopy)
    .all(onlyMethods("GET", "POST"));
}
