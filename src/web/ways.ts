import type { HeldOrganization } from "../client/index.ts";
import { closeButton, openDialog } from "./dialog.ts";
import { byId, element } from "./dom.ts";
import { given, words } from "./given.ts";

export type Known = Pick<HeldOrganization, "organizationId" | "method">;

export function withQuery(address: string, added: Record<string, string>): string {
  const url = new URL(address);
  for (const [name, value] of Object.entries(added)) url.searchParams.set(name, value);
  return url.href;
}

/** Makes every way to connect work only for this team and account, which another tab could switch. */
export function bindWays(openedFor: string | undefined): void {
  if (!openedFor) return;
  const bound = (address: string): string => withQuery(address, { opened_for: openedFor });
  given.ways = Object.fromEntries(Object.entries(given.ways).map(([method, way]) => [method, bound(way)]));
  for (const link of document.querySelectorAll<HTMLAnchorElement>("#ways a, #notice a")) link.href = bound(link.href);
}

/** Reconnecting returns to the same list. It names no organization there, because Qentrah decides which one comes back. */
function startOf(way: string, known: Known | undefined): string {
  if (!known) return way;
  const place = new URLSearchParams(location.search);
  place.delete("organization");
  const prefilled = way === given.ways.api_key && { organization: known.organizationId };
  return withQuery(way, { return_to: `/?${place}`, ...prefilled });
}

/** The welcome view's links, for another place. `known` is the organization to connect again. */
export function wayLinks(known?: Known): Node[] {
  return [...byId("ways").querySelectorAll("a")].map((link) =>
    Object.assign(link.cloneNode(true), { href: startOf(link.getAttribute("href") ?? "", known) }),
  );
}

/** Leaves by the way that the organization came, or asks if that is not known and there are two. */
export function connect(known?: Known): void {
  const [only, second] = Object.values(given.ways);
  const way = (known?.method && given.ways[known.method]) ?? (second ? undefined : only);
  if (way) {
    location.assign(startOf(way, known));
    return;
  }
  openDialog(
    [words.page.chooseWay],
    element("div", { class: "stack" }, ...wayLinks(known), closeButton(words.common.cancel)),
  );
}
