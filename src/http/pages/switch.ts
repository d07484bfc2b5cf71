import { Hono } from "hono";
import { invalidRequest } from "../../errors.ts";
import { LANGUAGE_PATH, LANGUAGES, languageNamed } from "../../language/languages.ts";
import type { AppContext, AppEnv } from "../context.ts";
import { envelope } from "../envelope.ts";
import { onlyMethods } from "../error-response.ts";
import { answerUnclicked } from "../navigation.ts";
import { errorPage } from "./error-page.ts";
import { rememberLanguage } from "./language.ts";

/** Only the path and what follows it are kept, so the switch leads to no other site. */
function localPathOf(back: string): string {
  const url = URL.parse(back, "https://base.invalid");
  return url?.protocol === "https:" ? url.pathname.replace(/^\/+/, "/") + url.search + url.hash : "/";
}

function switchAndReturn(c: AppContext): Response {
  const unclicked = answerUnclicked(c);
  if (unclicked) return unclicked;
  const language = languageNamed(c.req.query("to"));
  if (!language) throw invalidRequest(`to must be one of: ${LANGUAGES.join(", ")}.`);
  rememberLanguage(c, language);
  const back = c.req.query("back");
  return back === undefined ? c.body(null, 204) : c.redirect(localPathOf(back), 303);
}

export function languageRoutes(): Hono<AppEnv> {
  return new Hono<AppEnv>()
    .use(LANGUAGE_PATH, envelope({ quietReads: true, errorPage }))
    .get(switchAndReturn)
    .all(onlyMethods("GET"));
}
