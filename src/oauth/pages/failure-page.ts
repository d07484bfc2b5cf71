import type { AppContext } from "../../http/context.ts";
import { type Link, messagePage } from "../../http/pages/message-page.ts";
import type { OAuthError } from "../errors.ts";

export function failurePage(c: AppContext, { status, message, reason }: OAuthError, link?: Link): Promise<Response> {
  return messagePage(c, status, "The app was not connected", message, link, reason.code);
}
