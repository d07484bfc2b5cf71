import { html } from "hono/html";
import { DAY, HOUR } from "../records/seed.ts";
import type { Services } from "../services.ts";
import { choices, layout, type Markup, select, userChoices } from "./layout.ts";

export const KEY_PAGE = "/en/settings/api-keys";

export const KEY_LIVES = new Map([
  ["5 hours", 5 * HOUR],
  ["14 days", 14 * DAY],
  ["30 days", 30 * DAY],
  ["Never", null],
]);

export interface KeyChoice {
  organization: string;
  /** Empty for whoever owns the organization. */
  user: string;
  name: string;
  life: string;
  scopes: string[];
}

export function keyFormPage({ database, edition }: Services, choice: KeyChoice, problem?: string): Markup {
  const permissions = edition.keyScopes.map(
    (scope) => html`<label class="check">
      <input type="checkbox" name="scope" value="${scope}" ${choice.scopes.includes(scope) ? "checked" : ""}><code>${scope}</code>
    </label>`,
  );
  return layout(
    "API keys",
    "narrow",
    html`${problem && html`<p class="notice problem" role="alert">${problem}</p>`}
    <form class="card" method="post" action="${KEY_PAGE}">
      <p>A key lets an app reach one organization, with the permissions that you choose. Only an owner can make one.</p>
      ${select(
        { id: "organization", name: "organization", label: "Organization" },
        choices(database.organizations.all(), choice.organization),
        choice.organization,
      )}
      ${select(
        { id: "user", name: "user", label: "User" },
        [{ id: "", name: "Its owner" }, ...userChoices(database, choice.user)],
        choice.user,
      )}
      <div class="row">
        <div class="field"><label for="name">Name</label><input id="name" name="name" dir="auto" value="${choice.name}"></div>
        ${select({ id: "life", name: "life", label: "Expires after" }, [...KEY_LIVES.keys()], choice.life)}
      </div>
      <fieldset><legend>Permissions</legend>${permissions}</fieldset>
      <div class="row"><button class="primary">Create key</button></div>
    </form>`,
  );
}

export function newKeyPage(organizationName: string, key: string, apiUrl: string): Markup {
  return layout(
    "Your new API key",
    "narrow",
    html`<div class="card">
      <p>This key is for <bdi>${organizationName}</bdi>, and is shown only once. Copy both values into your app. One click selects a whole value.</p>
      <dl>
        <dt>API key</dt><dd><code id="key">${key}</code></dd>
        <dt>API URL</dt><dd><code id="api-url">${apiUrl}</code></dd>
      </dl>
      <p><a href="${KEY_PAGE}">Create another key</a></p>
    </div>`,
  );
}
