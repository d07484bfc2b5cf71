import type { Grant } from "../client/index.ts";
import { filled, pieces } from "../language/phrases.ts";
import { describeScopes } from "../language/scopes.ts";
import { button, element, isolated, literal, textOf } from "./dom.ts";
import { locale, moment, shared } from "./speech.ts";

export function nameOfApp({ clientName, clientId }: Grant): string {
  return textOf(clientName) || clientId;
}

export function grantRow(grant: Grant, revoke: (name: string) => void): HTMLElement {
  const { common } = shared();
  const name = nameOfApp(grant);
  const allowed = filled(common.allowed, { from: moment(grant.createdAt), to: moment(grant.expiresAt) });
  const about = element(
    "div",
    {},
    element("strong", {}, isolated(name)),
    element("p", {}, `${describeScopes(common.grants, locale(), grant.scopes).join(". ")}.`),
    element("p", { class: "small" }, allowed),
  );
  if (grant.accountId) {
    const approvedBy = pieces(common.grants.approvedBy, { name: literal(grant.accountId) });
    about.append(element("p", { class: "small" }, ...approvedBy));
  }
  const control = button(common.revoke, () => revoke(name), { "aria-label": filled(common.revokeNamed, { name }) });
  return element("li", {}, about, control);
}
