import { byId, details, inOrderAsText, isolated } from "./dom.ts";
import { given, words } from "./given.ts";
import { panel } from "./panel.ts";
import { nameOf, rememberName } from "./switcher.ts";
import { shownValue } from "./values.ts";
import type { Row, Visit } from "./visit.ts";

export const PROFILE_SCOPE = "organization:read";

export function showName(organizationId: string): void {
  const name = nameOf(organizationId) ?? words.page.yourOrganization;
  byId("organization-name").replaceChildren(isolated(name));
  document.title = `${inOrderAsText(name)} · ${given.appName}`;
}

export function showProfile(visit: Visit, organizationId: string): void {
  async function content(signal: AbortSignal): Promise<Node[]> {
    const me = await visit.client.me({ signal });
    signal.throwIfAborted();
    visit.reached();
    rememberName(organizationId, me);
    showName(organizationId);
    const row: Row = me.organization ?? {};
    return [details(given.profile.map((field) => [field.label, shownValue(field, row[field.name])]))];
  }
  const [area, heading] = [byId("profile"), byId("organization-name")];
  void panel({ signal: visit.signal, area, heading, content, failure: visit.failure(PROFILE_SCOPE) })();
}
