import { type HeldOrganization, QentrahError } from "../client/index.ts";
import { pieces } from "../language/phrases.ts";
import { button, literal } from "./dom.ts";
import { words } from "./given.ts";
import { alertBox, sentenceOf } from "./notices.ts";
import { connect, wayLinks } from "./ways.ts";

interface Circumstances {
  /** The scope that the failed read needs. */
  scope?: string;
  method?: () => HeldOrganization["method"];
}

/** The error's sentence, with the button that its action calls for. */
export function problem(thrown: unknown, retry: () => void, { scope, method }: Circumstances = {}): HTMLElement {
  const { page, common } = words;
  const error = thrown instanceof QentrahError ? thrown : undefined;
  const sentence = sentenceOf(thrown);
  if (scope && error?.code === "scope_denied")
    sentence.push(" ", ...pieces(page.needsScope, { scope: literal(scope) }));
  const controls = {
    authorize: wayLinks,
    reconnect: () => [button(page.reconnect, () => connect(method?.()))],
    contact_admin: () => [button(page.checkAgain, retry)],
    retry: () => [button(common.tryAgain, retry)],
    none: () => [button(common.tryAgain, retry)],
  };
  return alertBox(sentence, ...controls[error?.action ?? "retry"]());
}
