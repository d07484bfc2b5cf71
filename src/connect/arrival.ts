import { type Config, KEY_PATH, START_PATH } from "../config.ts";
import type { EdgeError } from "../errors.ts";
import { type AppContext, settingsIn } from "../http/context.ts";
import { isNavigation } from "../http/navigation.ts";
import { errorPage as anyErrorPage } from "../http/pages/error-page.ts";
import { errorText } from "../http/pages/markup.ts";
import { againLink, messagePage } from "../http/pages/message-page.ts";
import { nearestReturnTo, parseReturnTo } from "./return-to.ts";

/* How a browser is met at the first step of either way to connect. */

const MOVED = "moved";

/** A program is told of a bad `return_to`. A person cannot mend it, and is brought as near to it as is safe. */
export function returnToIn(c: AppContext, config: Config): string {
  const asked = c.req.query("return_to");
  return isNavigation(c) ? nearestReturnTo(config, asked, new URL(c.req.url).origin) : parseReturnTo(config, asked);
}

/** Whether Qentrah is to ask for the person's password, even if they are signed in there. */
export function asksLogin(c: AppContext): boolean {
  return c.req.query("prompt") === "login";
}

export function asksMove(c: AppContext): boolean {
  return /^(true|1)$/i.test(c.req.query("move") ?? "");
}

export function stepUrl({ appUrl }: Config, path: string, returnTo: string): string {
  return `${appUrl}${path}?${new URLSearchParams({ return_to: returnTo })}`;
}

/**
 * Our cookies must be set on the configured host, so a browser that came by another name is sent there. That happens
 * once, because behind a proxy the request never shows the configured host.
 */
export function moveToOwnHost(c: AppContext, config: Config, path: string, returnTo: string): Response | undefined {
  const isElsewhere = isNavigation(c) && new URL(c.req.url).origin !== config.appUrl;
  if (!isElsewhere || c.req.query(MOVED)) return undefined;
  const wishes = `${asksLogin(c) ? "&prompt=login" : ""}${asksMove(c) ? "&move=true" : ""}`;
  return c.redirect(`${stepUrl(config, path, returnTo)}${wishes}&${MOVED}=1`);
}

/** A failure to begin connecting says so. It says nothing of being signed in, which the person may well be. */
export function errorPage(c: AppContext, error: EdgeError): Promise<Response> {
  const isFirstStep = [START_PATH, KEY_PATH].some((path) => c.req.path.startsWith(path));
  if (!isFirstStep || error.code === "not_found") return anyErrorPage(c, error);
  const { config } = settingsIn(c);
  return messagePage(c, error.status, (words) => ({
    title: error.code === "manager_required" ? words.keyForm.notYours : words.keyForm.notConnected,
    message: errorText(words, error),
    code: error.code,
    link: againLink(c),
    back: config && returnToIn(c, config),
  }));
}
