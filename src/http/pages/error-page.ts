import type { EdgeError } from "../../errors.ts";
import type { AppContext } from "../context.ts";
import { errorText } from "./markup.ts";
import { againLink, messagePage } from "./message-page.ts";

/** Any error, for a person whose browser has navigated to it. */
export function errorPage(c: AppContext, error: EdgeError): Promise<Response> {
  return messagePage(c, error.status, (words) => ({
    title: error.code === "not_found" ? words.common.pageNotFound : words.common.pageNotShown,
    message: errorText(words, error),
    code: error.code,
    link: error.action === "retry" ? againLink(c) : undefined,
  }));
}
