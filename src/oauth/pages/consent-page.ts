import { html } from "hono/html";
import { type Client, nameOf } from "../../grants/clients.ts";
import type { AppContext } from "../../http/context.ts";
import { type Markup, page } from "../../http/pages/layout.ts";
import { editions } from "../../qentrah/editions/index.ts";
import { operationsOf } from "../../qentrah/operations.ts";
import { PATHS } from "../paths.ts";

export interface ConsentView {
  client: Client;
  request: { kind: "code"; redirectUri: string } | { kind: "device"; userCode: string };
  organization: string;
  scopes: string[];
  sealed: string;
}

const SENTENCES: Record<string, string> = {
  openid: "Recognize you, without your name",
  offline_access: "Stay connected while you are away",
  "organization:read": "Read the organization's profile",
};
const VERBS: Record<string, string> = { read: "Read", create: "Add or overwrite", update: "Change", delete: "Delete" };

function sentenceOf(scope: string): string {
  const resource = Object.values(editions)
    .flatMap(operationsOf)
    .find((operation) => operation.scope === scope)?.resource;
  return SENTENCES[scope] ?? `${VERBS[scope.split(":")[1] ?? ""]} ${resource}`;
}

function destinationOf(redirectUri: string): Markup {
  const { protocol, host } = new URL(redirectUri);
  const where = protocol === "https:" ? host : "A program on this device";
  return html`<dt>Redirects to</dt><dd><strong>${where}</strong></dd><dd class="small"><code>${redirectUri}</code></dd>`;
}

/** A name is whatever the client typed, so the page says how far it can be trusted. */
function cautionOf({ client, request }: ConsentView): string | undefined {
  if (request.kind === "device") {
    return "Continue only if your own device is showing this code right now. If someone sent it to you, they would get the access.";
  }
  if (client.source === "operator") return undefined;
  return "This app chose its own name, and nobody has checked it. Continue only if you have just started this yourself.";
}

export function consentPage(c: AppContext, view: ConsentView): Promise<Response> {
  const { client, request, organization, scopes, sealed } = view;
  const logo = client.metadata.logo_uri;
  const caution = cautionOf(view);
  const content = html`${logo && html`<img src="${logo}" alt="" width="48" height="48">`}
<h1><bdi>${nameOf(client)}</bdi> asks for access</h1>
<dl>
  ${request.kind === "device" && html`<dt>Code</dt><dd class="code">${request.userCode}</dd>`}
  <dt>Organization</dt><dd><strong><bdi>${organization}</bdi></strong></dd>
  ${client.source === "document" && html`<dt>Published by</dt><dd><strong>${new URL(client.id).host}</strong></dd>`}
  ${request.kind === "code" && destinationOf(request.redirectUri)}
</dl>
<h2>It will be able to</h2>
<ul>${scopes.map((scope) => html`<li><span>${sentenceOf(scope)}</span> <code>${scope}</code></li>`)}</ul>
${caution && html`<p class="notice">${caution}</p>`}
<form method="post" action="${PATHS.consent}">
  <input type="hidden" name="consent" value="${sealed}">
  <div class="actions">
    <button name="decision" value="deny">Deny</button>
    <button name="decision" value="allow" class="primary">Allow</button>
  </div>
  <button name="decision" value="switch" class="quiet">Use another organization</button>
</form>`;
  return page(c, 200, `${nameOf(client)} asks for access`, content);
}
