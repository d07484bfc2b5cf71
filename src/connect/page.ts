import { Hono } from "hono";
import { html } from "hono/html";
import icon from "../../.generated/icon.txt";
import page from "../../.generated/page.txt";
import script from "../../.generated/script.txt";
import styles from "../../.generated/styles.txt";
import version from "../../.generated/version.txt";
import { type ParsedSettings, START_PATH } from "../config.ts";
import type { AppEnv } from "../http/context.ts";
import { settingsIn } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";

const ASSETS = {
  script: { path: "/_qentrah-edge/page.js", type: "text/javascript", text: script },
  styles: { path: "/_qentrah-edge/page.css", type: "text/css", text: styles },
  icon: { path: "/_qentrah-edge/icon.svg", type: "image/svg+xml", text: icon },
};

const PAGE_HEADERS = {
  "Content-Security-Policy": [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join("; "),
  "X-Frame-Options": "DENY",
  // Under `no-referrer` a browser may send `Origin: null`, and signing out would be refused.
  "Referrer-Policy": "same-origin",
};

/** Fills each `%slot%` of src/web/page.html. */
function render(settings: ParsedSettings): string {
  const { config } = settings;
  const slots: Record<string, unknown> = {
    ...Object.fromEntries(Object.entries(ASSETS).map(([name, { path }]) => [name, `${path}?v=${version}`])),
    view: settings.ok ? "start" : "setup",
    problems: settings.ok ? "" : settings.problems.map(({ message }) => html`<li>${message}</li>`),
    // In full, so that someone who came by another host name gets the cookie where the callback will look for it.
    authorizeUrl: config?.authorizeUrl ?? START_PATH,
    mcpUrl: config?.agentAccess ? `${config.appUrl}/mcp` : "",
  };
  return page.replace(/%(\w+)%/g, (_, name: string) => String(html`${slots[name]}`));
}

export function pageRoutes(): Hono<AppEnv> {
  const app = new Hono<AppEnv>();
  const around = envelope({ quietReads: true });
  app.get("/", around, (c) => c.html(render(settingsIn(c)), 200, PAGE_HEADERS));
  for (const { path, type, text } of Object.values(ASSETS)) {
    app.get(path, around, (c) =>
      c.body(text, 200, {
        "Content-Type": `${type}; charset=utf-8`,
        // During a deploy one release may be asked for another's file. That answer must not be kept.
        "Cache-Control": c.req.query("v") === version ? "public, max-age=31536000, immutable" : "no-store",
      }),
    );
  }
  return app;
}
