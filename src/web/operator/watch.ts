import type { Spoken } from "../../language/phrases.ts";
import type { watch } from "../../language/table/watch.ts";
import { confirm } from "../dialog.ts";
import { button, details, element, literal, named } from "../dom.ts";
import { moment, numeral } from "../speech.ts";
import { connectionPath, type Overview, type Watched } from "./api.ts";
import { card, type Screen } from "./parts.ts";

type Words = Spoken<typeof watch>;

const WARNINGS = ["failing", "skipped", "partial"] as const;

function resourceOf(watched: Watched, words: Words): HTMLElement {
  const { resource, lastLookAt, lastFailure, undeliveredEvents } = watched;
  const failure = lastFailure && element("span", {}, moment(lastFailure.at), " (", literal(lastFailure.error), ")");
  const facts = details([
    [words.lastLook, lastLookAt ? moment(lastLookAt) : words.notYet],
    [words.lastFailure, failure ?? undefined],
    [words.undelivered, undeliveredEvents > 0 ? numeral(undeliveredEvents) : undefined],
  ]);
  const warnings = WARNINGS.filter((name) => watched[name]).map((name) =>
    element("p", { class: "warning" }, words[name]),
  );
  return element("div", { class: "stack" }, element("h3", {}, literal(resource)), facts, ...warnings);
}

function reloadButton({ ask, go, place }: Screen, organizationId: string, words: Words): HTMLElement {
  return button(words.reload, () =>
    confirm({
      title: named(words.reloadTitle, organizationId),
      text: words.reloadText,
      yes: words.reload,
      isHarmless: true,
      act: () => ask(`${connectionPath(organizationId)}/reload`, { method: "POST" }),
      done: () => go(place, named(words.reloadAsked, organizationId)),
    }),
  );
}

/** Nothing while watching is off. */
export function watchCard(screen: Screen, { organizationId, status, watch }: Overview, words: Words): Node[] {
  if (!watch) return [];
  const actions = status === "disconnected" ? [] : [element("p", {}, reloadButton(screen, organizationId, words))];
  const content = async (): Promise<Node[]> => [
    element("div", { class: "stack" }, ...watch.map((each) => resourceOf(each, words)), ...actions),
  ];
  return [card(screen, "watch", words.title, content)];
}
