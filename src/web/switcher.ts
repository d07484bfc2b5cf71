import type { HeldOrganization, QentrahClient } from "../client/index.ts";
import { byId, inOrderAsText, textOf } from "./dom.ts";
import { moveTo, TOP_OF_LIST } from "./place.ts";
import { MAX_AGE } from "./visit.ts";

const select = byId<HTMLSelectElement>("organizations");
const names = new Map<string, string>();

export function nameOf(organizationId: string): string | undefined {
  return names.get(organizationId);
}

export function rememberName(organizationId: string, told: unknown): void {
  const name = textOf(told);
  if (!name) return;
  names.set(organizationId, name);
  for (const option of select.options) if (option.value === organizationId) option.text = inOrderAsText(name);
}

export function clearSwitcher(): void {
  names.clear();
  select.replaceChildren();
}

export function showSwitcher(qentrah: QentrahClient, held: HeldOrganization[], shown: HeldOrganization): void {
  select.replaceChildren(...held.map(({ organizationId: id }) => new Option(inOrderAsText(nameOf(id) ?? id), id)));
  select.value = shown.organizationId;
  select.hidden = held.length < 2;
  for (const { organizationId, scopes } of held) {
    if (organizationId === shown.organizationId || names.has(organizationId)) continue;
    if (!scopes.includes("organization:read")) continue;
    // An organization that cannot be read is listed by its id, and shows its error once it is chosen.
    qentrah
      .forOrganization(organizationId)
      .me({ maxAge: MAX_AGE.again })
      .then(
        (me) => rememberName(organizationId, me.organization?.name),
        () => {},
      );
  }
}

export function onSwitch(listener: () => void): void {
  select.addEventListener("change", () => {
    moveTo({ ...TOP_OF_LIST, organization: select.value });
    listener();
  });
}
