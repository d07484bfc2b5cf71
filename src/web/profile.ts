import type { Me, QentrahClient } from "../client/index.ts";
import { byId, element, textOf } from "./dom.ts";
import { panel, type Visit } from "./panel.ts";
import { nameOf, rememberName } from "./switcher.ts";

const FIELDS = { type: "Type", email: "Email", phone: "Phone", website: "Website", address: "Address" } as const;

function detailsOf({ organization }: Me): HTMLElement {
  const pairs = Object.entries(FIELDS).flatMap(([field, label]) => {
    const text = textOf(organization?.[field as keyof typeof FIELDS]);
    const value = element("dd", {}, element("bdi", { dir: "auto" }, text));
    return text ? [element("div", {}, element("dt", {}, label), value)] : [];
  });
  return element("dl", {}, ...pairs);
}

export function showProfile(client: QentrahClient, visit: Visit, organizationId: string): Promise<void> {
  const heading = byId("organization-name");
  function showName(): void {
    heading.textContent = nameOf(organizationId) ?? "Your organization";
    document.title = `${heading.textContent} · Qentrah Edge`;
  }
  async function content(signal: AbortSignal): Promise<Node[]> {
    const me = await client.me({ signal });
    signal.throwIfAborted();
    visit.reached();
    rememberName(organizationId, me);
    showName();
    return [detailsOf(me)];
  }
  showName();
  return panel(visit, { what: "the organization", area: byId("profile"), heading, content })();
}
