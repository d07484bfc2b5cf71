import { ABOUT, switchUrl } from "../language/languages.ts";
import { byId } from "./dom.ts";
import { language } from "./speech.ts";

/* Where the person is stays in the address, so that it survives a reload or a change of language, for each tab. */

type Place = Partial<Record<"organization" | "resource" | "search" | "sort" | "offset", string | number>>;

export const TOP_OF_LIST: Place = { search: "", sort: "", offset: 0 };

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
  history.replaceState(null, "", url);
  byId<HTMLAnchorElement>("language").href = switchUrl(ABOUT[language()].other, url.pathname + url.search + url.hash);
}
