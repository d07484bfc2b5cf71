import { Hono } from "hono";
import { html, raw } from "hono/html";
import icon from "../../../.generated/icon.txt";
import operatorScript from "../../../.generated/operator-script.txt";
import script from "../../../.generated/script.txt";
import styles from "../../../.generated/styles.txt";
import version from "../../../.generated/version.txt";
import type { Handover } from "../../language/handover.ts";
import type { AppContext, AppEnv } from "../context.ts";
import { envelope } from "../envelope.ts";
import { type PageDocument, respondWithPage } from "./document.ts";
import type { Markup } from "./markup.ts";

const ASSETS = {
  "page.js": { type: "text/javascript", text: script },
  "admin.js": { type: "text/javascript", text: operatorScript },
  "page.css": { type: "text/css", text: styles },
  "icon.svg": { type: "image/svg+xml", text: icon },
};

const ALLOWS = [
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "form-action 'none'",
  "require-trusted-types-for 'script'",
];

interface ScriptedPage extends Omit<PageDocument, "allows" | "head"> {
  script?: { name: Extract<keyof typeof ASSETS, `${string}.js`>; handover: Handover };
}

function urlOf(name: keyof typeof ASSETS): string {
  return `/_qentrah-edge/${name}?v=${version}`;
}

function scriptMarkup({ name, handover }: NonNullable<ScriptedPage["script"]>): Markup {
  // Inside a script element, only `<` can end the data.
  const data = JSON.stringify(handover).replaceAll("<", "\\u003c");
  return html`<script type="module" src="${urlOf(name)}"></script>
<script type="application/json" id="handover">${raw(data)}</script>`;
}

/** A page that may run one script of ours, and nothing else. */
export function scriptedPage(c: AppContext, { script, ...page }: ScriptedPage): Promise<Response> {
  const head = html`<link rel="icon" href="${urlOf("icon.svg")}" type="image/svg+xml">
<link rel="stylesheet" href="${urlOf("page.css")}">
${script && scriptMarkup(script)}`;
  return respondWithPage(c, 200, { ...page, allows: ALLOWS, head });
}

export function assetRoutes(): Hono<AppEnv> {
  const app = new Hono<AppEnv>();
  for (const [name, { type, text }] of Object.entries(ASSETS)) {
    app.get(`/_qentrah-edge/${name}`, envelope({ quietReads: true }), (c) =>
      c.body(text, 200, {
        "Content-Type": `${type}; charset=utf-8`,
        // During a deploy one release may be asked for another's file. That answer must not be kept.
        "Cache-Control": c.req.query("v") === version ? "public, max-age=31536000, immutable" : "no-store",
      }),
    );
  }
  return app;
}
