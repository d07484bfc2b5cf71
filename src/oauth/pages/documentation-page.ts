import { html } from "hono/html";
import { resourceUrlOf, workspaceScopesOf } from "../../grants/audiences.ts";
import { type AppContext, runtimeOf } from "../../http/context.ts";
import { scriptlessPage } from "../../http/pages/layout.ts";
import { literal, named, sentence } from "../../http/pages/markup.ts";
import { filled } from "../../language/phrases.ts";
import { PATHS } from "../paths.ts";

/** What the metadata names as documentation. We serve it ourselves, so it answers wherever the routes are mounted. */
export function documentationPage(c: AppContext): Promise<Response> {
  const { config } = runtimeOf(c);
  return scriptlessPage(c, 200, ({ agents }) => {
    const metadata = html`<a href="${PATHS.metadata}">${agents.metadata}</a>`;
    const openapi = html`<a href="/openapi.json">${agents.openapi}</a>`;
    const content = html`<h1>${sentence(agents.guideTitle, { app: named(config.appName) })}</h1>
<p>${agents.guideIntro}</p>
<dl>
  <dt>MCP</dt><dd>${literal(resourceUrlOf(config, "mcp"))}</dd>
  <dt>JSON API</dt><dd>${literal(resourceUrlOf(config, "api"))}</dd>
</dl>
<h2>${agents.forDevelopers}</h2>
<p>${sentence(agents.guideDocuments, { metadata, openapi })}</p>
<p>${sentence(agents.guideSteps, { resource: literal("resource"), header: literal("Authorization: Bearer") })}</p>
<h2>${agents.scopes}</h2>
<ul>${workspaceScopesOf(config).map((scope) => html`<li><code>${scope}</code></li>`)}</ul>`;
    return { title: filled(agents.guideTitle, { app: config.appName }), content };
  });
}
