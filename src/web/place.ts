import { ABOUT, switchUrl } from "../language/languages.ts";
import { byId } from "./dom.ts";
import { language } from "./speech.ts";

/* Where the person is stays in the address, so that it survives a reload or a change of language, for each tab. */

type Place = Partial<Record<"organization" | "resource" | "search" | "filter" | "sort" | "offset", string | number>>;

export const TOP_OF_LIST: Place = { search: "", filter: "", sort: "", offset: 0 };

/** The state of the one entry in the browser's history that stands for the records that are open. */
const RECORD_OPEN = "record";
const openRecords = new Set<HTMLDialogElement>();
let latest: string | undefined;

export function placed(name: keyof Place): string {
  return new URLSearchParams(location.search).get(name) ?? "";
}

export function moveTo(place: Place): void {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(place)) {
    if (value) url.searchParams.set(name, String(value));
    else if (url.searchParams.has(name)) url.searchParams.delete(name);
  }
  if (url.href === location.href) return;
  history.replaceState(history.state, "", url);
  latest = url.href;
  byId<HTMLAnchorElement>("language").href = switchUrl(ABOUT[language()].other, url.pathname + url.search + url.hash);
}

/** On a phone a record fills the screen, so Back should lead to the list and not off the site. */
export function letBackClose(dialog: HTMLDialogElement): void {
  latest = location.href;
  if (history.state !== RECORD_OPEN) history.pushState(RECORD_OPEN, "");
  openRecords.add(dialog);
  dialog.addEventListener("close", () => {
    openRecords.delete(dialog);
    if (openRecords.size === 0 && history.state === RECORD_OPEN) history.back();
  });
}

addEventListener("popstate", () => {
  for (const dialog of openRecords) dialog.close();
  // The page may have moved on since that entry was made, as it does at a sign-out in another tab.
  if (latest) history.replaceState(history.state, "", latest);
});
