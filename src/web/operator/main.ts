import { QentrahError } from "../../client/error.ts";
import { ABOUT, LANGUAGE_PATH, switchUrl } from "../../language/languages.ts";
import { hasLookAlikes, tokenIn } from "../../platform/pasted.ts";
import { closeDialogs } from "../dialog.ts";
import { byId, type Child, focusHeading, showView } from "../dom.ts";
import { alertBox, announce, goodNews, sentenceOf } from "../notices.ts";
import { language } from "../speech.ts";
import { type Ask, askingWith } from "./api.ts";
import { connection } from "./connection.ts";
import { given, words } from "./given.ts";
import { overview } from "./overview.ts";
import { addressOf, currentPlace, type Place } from "./place.ts";

const tokenField = byId<HTMLInputElement>("token");
const switchLink = byId<HTMLAnchorElement>("language");
let ask: Ask | undefined;
let place = currentPlace();
let drawn: AbortController | undefined;

function draw(): void {
  drawn?.abort();
  drawn = new AbortController();
  const screen = ask && { ask, signal: drawn.signal, place, go };
  const parts = screen && (place.organizationId ? connection(screen, place.organizationId) : overview(screen));
  byId("screen").replaceChildren(...(parts ?? []));
  showView(parts ? "workspace" : "welcome");
}

function arrive(next: Place, news?: Child[]): void {
  place = next;
  announce(...(news ? [goodNews(...news)] : []));
  draw();
  focusHeading();
}

function go(next: Place, news?: Child[]): void {
  if (addressOf(next) !== addressOf(place)) history.pushState(null, "", addressOf(next));
  arrive(next, news);
}

function lock(...why: Node[]): void {
  ask = undefined;
  closeDialogs();
  announce(...why);
  draw();
  tokenField.focus();
}

function wrongToken(pasted = ""): HTMLElement {
  const { operator } = words();
  return alertBox([hasLookAlikes(pasted) ? operator.alteredToken : operator.wrongToken]);
}

async function unlock(event: Event): Promise<void> {
  event.preventDefault();
  const pasted = tokenField.value;
  const token = tokenIn(pasted);
  tokenField.value = "";
  // `fetch` throws on any other header, which would pass for a network failure.
  if (!/^[!-~]+$/.test(token)) return lock(wrongToken(pasted));
  try {
    // One call first, so that a wrong token counts once against the rate limit.
    await askingWith(token)("/admin/connections?limit=1");
  } catch (thrown) {
    const code = thrown instanceof QentrahError && thrown.code;
    if (code === "invalid_token") return lock(wrongToken(pasted));
    // Storage that is down or not set up is what the operator has come to see.
    if (code !== "unavailable" && code !== "misconfigured") return lock(alertBox(sentenceOf(thrown)));
  }
  ask = askingWith(token, () => lock(wrongToken()));
  arrive(place);
}

function switchLanguage(event: Event): void {
  event.preventDefault();
  const [from, to] = [language(), ABOUT[language()].other];
  Object.assign(document.documentElement, { lang: to, dir: ABOUT[to].direction });
  Object.assign(switchLink, { lang: from, text: ABOUT[from].name, href: switchUrl(from, location.pathname) });
  const { operator, common } = words();
  for (const part of document.querySelectorAll<HTMLElement>("[data-say]")) {
    part.textContent = operator[part.dataset.say as keyof typeof operator] as string;
  }
  byId("sign-out").textContent = common.signOut;
  document.title = `${operator.title} · ${given.appName}`;
  announce();
  draw();
  // The page has changed already, and a failure only means that the choice is not remembered.
  fetch(`${LANGUAGE_PATH}?to=${to}`).catch(() => {});
}

byId("unlock").addEventListener("submit", unlock);
byId("sign-out").addEventListener("click", () => lock());
switchLink.addEventListener("click", switchLanguage);
addEventListener("popstate", () => {
  closeDialogs();
  arrive(currentPlace());
});
// The back button could otherwise revive the page with its token.
addEventListener("pagehide", () => lock());
