import { html } from "hono/html";
import type { Person } from "../oauth/authorization.ts";
import { Refusal } from "../refusal.ts";
import type { Database } from "../store/database.ts";
import { choices, layout, type Markup, select, userChoices } from "./layout.ts";

export function consentPage(database: Database, query: string, person: Person, problem?: string): Markup {
  const request = new URLSearchParams(query);
  const app = database.oauthClient.get(request.get("client_id") ?? "");
  if (!app) throw new Refusal("There is nothing to authorize. Start from the app.");
  const scopes = request.get("scope")?.split(" ") ?? [];

  return layout(
    `Authorize ${app.name}`,
    "narrow",
    html`${problem && html`<p class="notice problem" role="alert">${problem}</p>`}
    <form class="card" method="post" action="/oauth/consent${query}">
      <p>The app asks for 14 days of access to your organization, with these scopes:</p>
      <ul class="scopes">${scopes.map((scope) => html`<li><code>${scope}</code></li>`)}</ul>
      ${select({ id: "user", name: "user", label: "User" }, userChoices(database, person.user), person.user)}
      ${select(
        { id: "organization", name: "organization", label: "Organization" },
        choices(database.organizations.all(), person.organization),
        person.organization,
      )}
      <div class="row">
        <button class="primary" name="decision" value="allow">Allow</button>
        <button name="decision" value="deny">Deny</button>
      </div>
    </form>`,
  );
}
