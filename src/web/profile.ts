import { byId, details, element, inOrderAsText, isolated } from "./dom.ts";
import { given, words } from "./given.ts";
import { panel } from "./panel.ts";
import { nameOf, rememberName } from "./switcher.ts";
import { shownValue } from "./values.ts";
import { MAX_AGE, type Row, type Visit } from "./visit.ts";

export const PROFILE_SCOPE = "organization:read";

export function showName(organizationId: string): void {
  const name = nameOf(organizationId) ?? words.page.yourOrganization;
  byId("organization-name").replaceChildren(isolated(name));
  document.title = `${inOrderAsText(name)} · ${given.appName}`;
}

export function showProfile(visit: Visit, organizationId: string): void {
  async function content(signal: AbortSignal): Promise<Node[]> {
    const me = await visit.client.me({ signal, maxAge: MAX_AGE.again });
    signal.throwIfAborted();
    visit.reached();
    rememberName(organizationId, me.organization?.name);
    showName(organizationId);
    const row: Row = me.organization ?? {};
    const pairs = details(given.profile.map((field) => [field.label, shownValue(field, row[field.name])]));
    const folder = element("details", {}, element("summary", {}, words.page.details), pairs);
    // On a phone the details would push the records off the first screen.
    folder.open = matchMedia("(width > 44rem)").matches;
    return pairs.hasChildNodes() ? [folder] : [];
  }
  const [area, heading] = [byId("profile"), byId("organization-name")];
  void panel({ signal: visit.signal, area, heading, content, failure: visit.failure(PROFILE_SCOPE) })();
}
