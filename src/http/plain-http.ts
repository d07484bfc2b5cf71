import { invalidRequest } from "../errors.ts";
import { type AppContext, settingsIn } from "./context.ts";
import { isNavigation } from "./navigation.ts";

/**
 * Cloudflare lets plain http reach a Worker, and workers.dev has no switch against it. So a navigation is redirected to
 * https, and anything else is refused. Only Cloudflare's own header counts: behind a tunnel, a proxy or a service
 * binding the URL may well say http although no visitor used it.
 */
export function redirectPlainHttp(c: AppContext): Response | undefined {
  const { headers, method, url } = c.req.raw;
  const visitor = headers.get("CF-Visitor");
  if (visitor === null || !/"scheme"\s*:\s*"http"/i.test(visitor)) return undefined;
  const [appUrl] = settingsIn(c).origins;
  if (!appUrl?.startsWith("https:")) return undefined;
  if (!isNavigation(c) || (method !== "GET" && method !== "HEAD")) {
    throw invalidRequest(`This service does not take plain http. Use ${appUrl}.`);
  }
  const { pathname, search } = new URL(url);
  return c.redirect(appUrl + pathname + search, 308);
}
