import { getDomain } from "tldts";
import { type Finding, ok, problem } from "./findings.ts";

/** As browsers see it: scheme and registrable domain, where each name under workers.dev or pages.dev is its own. */
export function siteOf(origin: string): string {
  const { protocol, hostname } = new URL(origin);
  return `${protocol}//${getDomain(hostname, { allowPrivateDomains: true }) ?? hostname}`;
}

export function checkSite(spa: string, appUrl: string): Finding {
  if (siteOf(spa) === siteOf(appUrl)) return ok(`The SPA at ${spa} is on the Worker's site.`);
  return problem(
    `The SPA at ${spa} is on another site than the Worker at ${appUrl}, so browsers will not send the session cookie.`,
    "Serve both under one domain, or proxy /api/ from the SPA's origin to the Worker and make that origin PARTNER_APP_URL.",
  );
}

export function notAllowed(spa: string): Finding {
  return problem(`The Worker does not allow requests from ${spa}.`, "Add that origin to ALLOWED_ORIGINS.");
}
