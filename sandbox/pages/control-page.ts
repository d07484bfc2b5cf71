import { html } from "hono/html";
import { stateOf } from "../connections.ts";
import { APP_STATUSES, BACKEND_STATES, BUILDS, CONNECTION_STATES, ENDPOINTS, KEY_STATES } from "../control/commands.ts";
import { FAULT_CHOICES } from "../control/forms.ts";
import type { ConsentStage, SeenRequest } from "../control-client.ts";
import type { Edition } from "../editions/edition.ts";
import { findApp, STANDARD_APPS } from "../oauth/app-registry.ts";
import type { Services } from "../services.ts";
import { ORGANIZATIONS } from "../standard-tenant.ts";
import type { ApiKey, App, Connection, Organization } from "../store/database.ts";
import { findOrganization } from "../tenants.ts";
import { KEY_PAGE } from "./key-page.ts";
import { layout, type Markup, select } from "./layout.ts";

const REQUESTS_SHOWN = 8;
const KEYS_SHOWN = 5;
const CLIENTS_SHOWN = 50;

export function controlPage(services: Services, done?: string): Markup {
  const { backend, database, edition } = services;
  const organizations = Object.values(ORGANIZATIONS).map(({ id }) => findOrganization(database, id));
  return layout(
    "Controls",
    "wide",
    html`<p>This is the <code>${edition.name}</code> edition. Make Qentrah misbehave, then go back to your app and see what it does.</p>
    ${edition.keyScopes.length > 0 ? html`<p><a href="${KEY_PAGE}">Create an API key</a></p>` : ""}
    ${done && html`<p class="notice" role="status">${done}</p>`}
    <div class="cards">
      ${organizations.map((organization) => organizationCard(services, organization))}
      ${STANDARD_APPS.map(({ clientId }) => appCard(edition, findApp(database, clientId)))}
      <section class="card" aria-labelledby="backend">
        <h2 id="backend">Backend</h2>
        <p>While it is down, the token endpoint and the API answer 500 to everyone.</p>
        <form class="row" method="post" action="/control/forms/setBackend">
          ${select({ id: "backend-state", name: "state", label: "Backend" }, BACKEND_STATES, backend.state)}
          <button>Set backend</button>
        </form>
      </section>
    </div>`,
  );
}

/** The newest first, so that one which was just added is the one chosen. */
function clientChoices({ records }: Services, organization: Organization): { id: string; name: string }[] {
  const live = records.oldestFirst(organization, "clients").filter(({ deleted }) => !deleted);
  return live
    .slice(-CLIENTS_SHOWN)
    .reverse()
    .map(({ record }) => ({ id: record.id, name: String(Object(record.data ?? record).name ?? record.id) }));
}

function organizationCard(services: Services, organization: Organization): Markup {
  const { database, edition, ledger, trafficOf } = services;
  const { id, name, accessTokenSeconds } = organization;
  const connection = database.connections.where("organization", id).at(-1);
  const state = connection && stateOf(connection);
  const { liveRefreshTokens, replays } = ledger.report(id);
  const keys = database.apiKeys.where("organization", id).slice(-KEYS_SHOWN);
  const { faults, requests } = trafficOf(id);
  const clients = clientChoices(services, organization);

  function form(command: string, button: string, fields?: Markup): Markup {
    return html`<form class="row" method="post" action="/control/forms/${command}">
      <input type="hidden" name="organization" value="${id}">${fields}<button>${button}</button>
    </form>`;
  }

  function consentControls({ expiresAt }: Connection): Markup {
    const hoursLeft = Math.ceil((expiresAt - Date.now()) / 3_600_000);
    if (hoursLeft <= 0) return html`<p>Its 14 days are over. Authorize again in your app to renew it.</p>`;
    const button = (stage: ConsentStage, label: string): Markup =>
      form("ageConsent", label, html`<input type="hidden" name="stage" value="${stage}">`);
    const reach = services.ageInApp
      ? "The days pass for the Worker, its sessions and its assistants too."
      : "The days pass only in the sandbox, and not for your Worker.";
    return html`<p>Hours left of its 14 days: ${hoursLeft}. ${reach}</p>
    <div class="row">${button("expiring", "Skip to the last 48 hours")}${button("ended", "Skip to the end")}</div>`;
  }

  return html`<section class="card" aria-labelledby="${id}">
    <h2 id="${id}"><bdi>${name}</bdi></h2>
    <p><code>${id}</code></p>
    <h3>Connection</h3>
    ${
      state
        ? form(
            "setConnection",
            "Set state",
            select({ id: `${id}-state`, name: "state", label: "State" }, CONNECTION_STATES, state),
          )
        : html`<p>${edition.host === "partners" ? "This host keeps no connections." : "No app is connected yet."}</p>`
    }
    ${connection && html`<h3>Consent</h3>${consentControls(connection)}`}
    ${keys.length > 0 ? html`<h3>API keys</h3>${keys.map(keyForm)}` : ""}
    <h3>Tokens</h3>
    <p>Live refresh tokens: ${liveRefreshTokens}. Replays: ${replays}.</p>
    <div class="row">
      ${form("expireAccessTokens", "Expire access tokens")}${form("expireRefreshTokens", "Expire refresh tokens")}
    </div>
    ${form(
      "setAccessTokenSeconds",
      "Set lifetime",
      html`<div class="field"><label for="${id}-seconds">Access token seconds (empty: by scope)</label>
      <input id="${id}-seconds" name="seconds" type="number" min="0" value="${accessTokenSeconds ?? ""}"></div>`,
    )}
    <h3>Faults</h3>
    <p>Waiting: ${faults.map(({ endpoint, times }) => `${endpoint} × ${times}`).join(", ") || "none"}.</p>
    ${form(
      "addFault",
      "Add fault",
      html`${select({ id: `${id}-endpoint`, name: "endpoint", label: "Endpoint" }, ENDPOINTS)}
      ${select({ id: `${id}-fault`, name: "fault", label: "Fault" }, [...FAULT_CHOICES.keys()])}
      <div class="field short"><label for="${id}-times">Times</label>
      <input id="${id}-times" name="times" type="number" min="1" value="10" required></div>`,
    )}
    <div class="row">${form("clearFaults", "Clear faults")}${form("release", "Release held requests")}</div>
    <h3>Records</h3>
    ${form(
      "addRecord",
      "Add client",
      html`<div class="field"><label for="${id}-name">Client name</label>
      <input id="${id}-name" name="name" dir="auto" required></div>`,
    )}
    ${form(
      "updateRecord",
      "Rename client",
      html`${select({ id: `${id}-renamed`, name: "id", label: "Client to rename" }, clients)}
      <div class="field"><label for="${id}-new-name">New name</label>
      <input id="${id}-new-name" name="name" dir="auto" required></div>`,
    )}
    ${form("deleteRecord", "Delete client", select({ id: `${id}-deleted`, name: "id", label: "Client to delete" }, clients))}
    <h3>Latest requests</h3>
    ${requestTable(id, requests.slice(-REQUESTS_SHOWN).reverse())}
  </section>`;
}

/** Leaves out headers, bodies and queries, which hold tokens. */
function requestTable(organization: string, requests: SeenRequest[]): Markup {
  if (requests.length === 0) return html`<p>None yet.</p>`;
  const rows = requests.map(({ endpoint, method, path, status, held }) => {
    const route = path.split("?")[0]?.split(organization).at(-1);
    return html`<tr><td>${endpoint}</td><td><code>${method} ${route}</code></td><td>${status ?? (held ? "held" : "none")}</td></tr>`;
  });
  return html`<table>
    <thead><tr><th scope="col">Endpoint</th><th scope="col">Request</th><th scope="col">Answer</th></tr></thead>
    <tbody>${rows}</tbody>
  </table>`;
}

function keyForm({ id, name, state }: ApiKey): Markup {
  return html`<form class="row" method="post" action="/control/forms/setKey">
    <input type="hidden" name="key" value="${id}">
    ${select({ id, name: "state", label: name }, KEY_STATES, state)}<button>Set key</button>
  </form>`;
}

function appCard(edition: Edition, { clientId, name, metadata, build }: App): Markup {
  // The Partners host is open to an app of any status.
  const setting =
    edition.host === "partners"
      ? html`${select({ id: `${clientId}-build`, name: "build", label: "Build" }, BUILDS, build)}<button>Set build</button>`
      : html`${select({ id: `${clientId}-status`, name: "status", label: "Status" }, APP_STATUSES, metadata.status)}
      <button>Set status</button>`;
  return html`<section class="card" aria-labelledby="${clientId}">
    <h2 id="${clientId}">${name}</h2>
    <p><code>${clientId}</code></p>
    <form class="row" method="post" action="/control/forms/setApp">
      <input type="hidden" name="clientId" value="${clientId}">
      ${setting}
    </form>
  </section>`;
}
