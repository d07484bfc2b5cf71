import type { Spoken } from "../../language/phrases.ts";
import type { watch } from "../../language/table/watch.ts";
import { details, element, literal } from "../dom.ts";
import { moment, numeral } from "../speech.ts";
import type { Watched } from "./api.ts";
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

/** Nothing while watching is off. */
export function watchCard(screen: Screen, watched: Watched[] | undefined, words: Words): Node[] {
  if (!watched) return [];
  const content = async (): Promise<Node[]> => [
    element("div", { class: "stack" }, ...watched.map((each) => resourceOf(each, words))),
  ];
  return [card(screen, "watch", words.title, content)];
}
