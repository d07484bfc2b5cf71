import { html } from "hono/html";
import { editions } from "../../editions/index.ts";
import { readingPartOf } from "../../grants/audiences.ts";
import { type Client, nameOf } from "../../grants/clients.ts";
import type { AppContext } from "../../http/context.ts";
import { scriptlessPage } from "../../http/pages/layout.ts";
import { literal, type Markup, named, sentence } from "../../http/pages/markup.ts";
import { filled, lookUp } from "../../language/phrases.ts";
import type { Words } from "../../language/words.ts";
import { operationsOf } from "../../qentrah/operations.ts";
import { PATHS } from "../paths.ts";

export interface ConsentView {
  client: Client;
  request: { kind: "code"; redirectUri: string } | { kind: "device"; userCode: string };
  organization: string;
  scopes: string[];
  sealed: string;
  maySwitch: boolean;
}

function sentenceOf({ scopes, rights, resources }: Words, scope: string): string | undefined {
  const resource = Object.values(editions)
    .flatMap(operationsOf)
    .find((operation) => operation.scope === scope)?.resource;
  const [right, what] = [lookUp(rights, scope.split(":")[1] ?? ""), lookUp(resources, resource ?? "")];
  return lookUp(scopes, scope) ?? (right && what && filled(right, { what: what.toLowerCase() }));
}

function destinationOf({ agents }: Words, redirectUri: string): Markup {
  const { protocol, host } = new URL(redirectUri);
  const where = protocol === "https:" ? host : agents.localProgram;
  return html`<dt>${agents.redirectsTo}</dt><dd><strong><bdi>${where}</bdi></strong></dd><dd class="small">${literal(redirectUri)}</dd>`;
}

/** A name is whatever the client typed, so the page says how far it can be trusted. */
function cautionOf({ agents }: Words, { client, request }: ConsentView): string | undefined {
  if (request.kind === "device") return agents.deviceCaution;
  return client.source === "operator" ? undefined : agents.nameCaution;
}

function contentOf(words: Words, view: ConsentView): Markup {
  const { agents, common } = words;
  const { client, request, organization, scopes, sealed } = view;
  const logo = client.metadata.logo_uri;
  const caution = cautionOf(words, view);
  return html`${logo && html`<img src="${logo}" alt="" width="48" height="48">`}
<h1>${sentence(agents.asks, { name: named(nameOf(client)) })}</h1>
<dl>
  ${request.kind === "device" && html`<dt>${agents.code}</dt><dd class="code">${request.userCode}</dd>`}
  <dt>${common.organization}</dt><dd><strong>${named(organization)}</strong></dd>
  ${client.source === "document" && html`<dt>${agents.publishedBy}</dt><dd><strong dir="ltr">${new URL(client.id).host}</strong></dd>`}
  ${request.kind === "code" && destinationOf(words, request.redirectUri)}
</dl>
<h2>${agents.ableTo}</h2>
<ul>${scopes.map((scope) => html`<li><span>${sentenceOf(words, scope)}</span> <code>${scope}</code></li>`)}</ul>
${caution && html`<p class="warning">${caution}</p>`}
<form method="post" action="${PATHS.consent}">
  <input type="hidden" name="consent" value="${sealed}">
  <div class="actions">
    <button name="decision" value="deny">${agents.deny}</button>
    <button name="decision" value="allow" class="primary">${agents.allow}</button>
  </div>
  ${readingPartOf(scopes) && html`<button name="decision" value="read">${agents.readOnly}</button>`}
  ${view.maySwitch && html`<button name="decision" value="switch" class="quiet">${agents.otherOrganization}</button>`}
</form>`;
}

export function consentPage(c: AppContext, view: ConsentView): Promise<Response> {
  return scriptlessPage(c, 200, (words) => ({
    title: filled(words.agents.asks, { name: nameOf(view.client) }),
    content: contentOf(words, view),
  }));
}
