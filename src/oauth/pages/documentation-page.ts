import { html } from "hono/html";
import { resourceUrlOf, workspaceScopesOf } from "../../grants/audiences.ts";
import { type AppContext, runtimeOf } from "../../http/context.ts";
import { page } from "../../http/pages/layout.ts";
import { PATHS } from "../paths.ts";

/** What the metadata names as documentation. We serve it ourselves, so it answers wherever the routes are mounted. */
export function documentationPage(c: AppContext): Promise<Response> {
  const { config } = runtimeOf(c);
  const title = `Connect an app to ${config.appName}`;
  const content = html`<h1>${title}</h1>
<p>Give an assistant the MCP address. It opens a browser, where you sign in and choose whether to allow it.</p>
<dl>
  <dt>MCP</dt><dd><code>${resourceUrlOf(config, "mcp")}</code></dd>
  <dt>JSON API</dt><dd><code>${resourceUrlOf(config, "api")}</code></dd>
</dl>
<h2>For developers</h2>
<p>The <a href="${PATHS.metadata}">server's metadata</a> lists the OAuth endpoints, and the
<a href="/openapi.json">OpenAPI document</a> describes the JSON API.</p>
<p>Register a client, or use the URL of its metadata document as its id. Then use the authorization code grant with S256
PKCE, or the device grant. Name one of the addresses above as <code>resource</code> for a token that works only there, and
send the token as <code>Authorization: Bearer</code>.</p>
<h2>Scopes</h2>
<ul>${workspaceScopesOf(config).map((scope) => html`<li><code>${scope}</code></li>`)}</ul>`;
  return page(c, 200, title, content);
}
