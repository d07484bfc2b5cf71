import type { HeldOrganization } from "../client/index.ts";
import { closeButton, openDialog } from "./dialog.ts";
import { byId, element } from "./dom.ts";
import { given, words } from "./given.ts";

/** The welcome view's links, for another place. */
export function wayLinks(): Node[] {
  return [...byId("ways").children].map((link) => link.cloneNode(true));
}

/**
 * Leaves by the way that the organization came, or asks if that is not known and there are two. It returns to `/`,
 * because Qentrah decides which organization comes back.
 */
export function connect(method: HeldOrganization["method"] = null): void {
  const [only, second] = Object.values(given.ways);
  const start = (method && given.ways[method]) ?? (second ? undefined : only);
  if (start) {
    location.assign(start);
    return;
  }
  openDialog(
    [words.page.chooseWay],
    element("div", { class: "stack" }, ...wayLinks(), closeButton(words.common.cancel)),
  );
}
