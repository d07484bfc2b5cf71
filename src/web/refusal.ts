import type { Callback } from "../client/index.ts";
import { lookUp } from "../language/phrases.ts";
import { element } from "./dom.ts";
import { given, words } from "./given.ts";
import { alertBox } from "./notices.ts";
import { withQuery } from "./ways.ts";

/** Why an authorization failed, and what cures it. Anyone can write the address, so it only chooses among our sentences. */
export function refusalOf({ error, reason }: Callback): Node[] {
  const { callback, page } = words;
  const start = given.ways.oauth;
  if (error !== "wrong_organization" || !reason || !start)
    return [alertBox([lookUp(callback, error) ?? callback.unknown])];

  const again = element("a", { class: "button for-connecting", href: start }, page.authorizeAgain);
  const cause = alertBox([page.refused[reason]], again);
  if (reason === "team_has_another") return [cause];
  const move = element("a", { class: "button danger", href: withQuery(start, { move: "true" }) }, page.move);
  return [cause, element("div", { class: "warning for-manager" }, element("p", {}, page.moveText), move)];
}
