import { createQentrahClient, type HeldOrganization } from "../client/index.ts";
import { copyMcpUrl } from "./agents.ts";
import { callbackSentence } from "./callback-sentences.ts";
import { confirmDisconnect } from "./disconnect.ts";
import { byId, element, loading, showView } from "./dom.ts";
import { alertBox, announce, authorizeAgain, goodNews, problem } from "./problem.ts";
import { chosenOrganization, nameOf, onSwitch, showSwitcher } from "./switcher.ts";
import { closeWorkspace, openWorkspace } from "./workspace.ts";

const qentrah = createQentrahClient();
const title = document.title;
let held: HeldOrganization[] = [];
let shown: HeldOrganization | undefined;

function show(): void {
  shown = chosenOrganization(held);
  showView(shown ? "workspace" : "welcome");
  if (!shown) return;
  showSwitcher(qentrah, held, shown);
  openWorkspace(qentrah, shown, refresh);
}

async function readSession(): Promise<void> {
  closeWorkspace();
  document.title = title;
  showView("checking");
  byId("checking").replaceChildren(loading("your connection"));
  try {
    held = (await qentrah.session()).organizations;
    show();
  } catch (thrown) {
    byId("checking").replaceChildren(problem(thrown, refresh));
  }
}

/** After a button that is then gone, so the keyboard starts again from the view's heading. */
async function refresh(): Promise<void> {
  await readSession();
  for (const heading of document.querySelectorAll("h1")) if (heading.offsetParent) heading.focus();
}

async function signOut(): Promise<void> {
  try {
    await qentrah.logout();
  } catch (thrown) {
    return announce(problem(thrown, signOut));
  }
  announce(goodNews("You are signed out."));
  await refresh();
}

function disconnect(): void {
  if (!shown) return;
  const name = nameOf(shown.organizationId) ?? shown.organizationId;
  confirmDisconnect(qentrah.forOrganization(shown.organizationId), name, () => {
    announce(goodNews(element("bdi", {}, name), " is disconnected."));
    void refresh();
  });
}

const callbackError = qentrah.takeCallbackError();
if (document.body.dataset.view !== "setup") {
  if (callbackError) announce(alertBox(callbackSentence(callbackError)));
  byId("sign-out").addEventListener("click", signOut);
  byId("disconnect").addEventListener("click", disconnect);
  byId("add-organization").addEventListener("click", authorizeAgain);
  byId("copy").addEventListener("click", copyMcpUrl);
  onSwitch(() => {
    announce();
    show();
  });
  // The back button can revive a page whose session has since changed.
  addEventListener("pageshow", ({ persisted }) => persisted && readSession());
  void readSession();
}
