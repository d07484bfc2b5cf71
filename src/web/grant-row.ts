import type { Grant } from "../client/index.ts";
import { filled } from "../language/phrases.ts";
import { button, element, isolated, literal, textOf } from "./dom.ts";
import { day, shared } from "./speech.ts";

export function grantRow(grant: Grant, revoke: (name: string) => void): HTMLElement {
  const { common } = shared();
  const name = textOf(grant.clientName) || grant.clientId;
  const about = element(
    "div",
    {},
    element("strong", {}, isolated(name)),
    element("p", { class: "small" }, filled(common.allowed, { from: day(grant.createdAt), to: day(grant.expiresAt) })),
    element("p", { class: "small" }, literal(grant.scopes.join(", "))),
  );
  const control = button(common.revoke, () => revoke(name), { "aria-label": filled(common.revokeNamed, { name }) });
  return element("li", {}, about, control);
}
