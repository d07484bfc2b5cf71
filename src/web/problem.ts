import { QentrahError, type QentrahErrorCode } from "../client/index.ts";
import { pieces } from "../language/phrases.ts";
import { button, literal } from "./dom.ts";
import { words } from "./given.ts";
import { alertBox, sentenceOf } from "./notices.ts";
import { role } from "./role.ts";
import { connect, type Known, wayLinks } from "./ways.ts";

interface Circumstances {
  /** The scope that the failed read needs. */
  scope?: string;
  /** The organization to connect again. It may be learnt only after the failure. */
  known?: () => Known;
}

/** The usual sentences for these say to reconnect, which would not help this person. */
const IN_A_TEAM: Partial<Record<QentrahErrorCode, "askToConnect" | "askForScope">> = {
  connection_not_found: "askToConnect",
  connection_expired: "askToConnect",
  connection_revoked: "askToConnect",
  scope_denied: "askForScope",
};

/** The error's sentence, with the button that its action calls for. */
export function problem(thrown: unknown, retry: () => void, { scope, known }: Circumstances = {}): HTMLElement {
  const { page, common } = words;
  const error = thrown instanceof QentrahError ? thrown : undefined;
  const instead = role() && error?.action === "contact_admin" && IN_A_TEAM[error.code];
  const sentence = instead ? [page[instead]] : sentenceOf(thrown);
  if (scope && error?.code === "scope_denied")
    sentence.push(" ", ...pieces(page.needsScope, { scope: literal(scope) }));
  // Only a navigation can pass through a sign-in gate.
  if (error?.code === "sign_in_required")
    return alertBox(
      sentence,
      button(common.reload, () => location.reload()),
    );
  const controls = {
    authorize: () => wayLinks(known?.()),
    reconnect: () => [button(page.reconnect, () => connect(known?.()))],
    contact_admin: () => [button(page.checkAgain, retry)],
    retry: () => [button(common.tryAgain, retry)],
    none: () => [button(common.tryAgain, retry)],
  };
  return alertBox(sentence, ...controls[error?.action ?? "retry"]());
}
