import { createQentrahClient, type HeldOrganization } from "../client/index.ts";
import { lookUp } from "../language/phrases.ts";
import { confirm } from "./dialog.ts";
import { byId, focusHeading, named, showView } from "./dom.ts";
import { given, words } from "./given.ts";
import { alertBox, announce, goodNews } from "./notices.ts";
import { moveTo, placed, TOP_OF_LIST } from "./place.ts";
import { problem } from "./problem.ts";
import { nameOf, onSwitch, showSwitcher } from "./switcher.ts";
import { connect } from "./ways.ts";
import { openWorkspace, type Workspace } from "./workspace.ts";

const qentrah = createQentrahClient();
let held: HeldOrganization[] = [];
let workspace: Workspace | undefined;

function chosenOf(ids: string[]): string | undefined {
  return ids.find((id) => id === placed("organization")) ?? ids[0];
}

function open(organizationId: string | undefined, known?: HeldOrganization): void {
  workspace?.close();
  workspace = organizationId ? openWorkspace(qentrah, organizationId, known, refresh) : undefined;
}

function show(): void {
  const id = chosenOf(held.map(({ organizationId }) => organizationId));
  const shown = held.find(({ organizationId }) => organizationId === id);
  if (id !== placed("organization")) moveTo({ organization: "" });
  if (shown && id === workspace?.organizationId) workspace?.learn(shown);
  else open(id, shown);
  if (shown) showSwitcher(qentrah, held, shown);
  showView(shown ? "workspace" : "welcome");
}

/** The rows of the organization that the browser probably holds are asked for together with the session. */
async function start(likely: string | undefined): Promise<void> {
  const asking = qentrah.session();
  open(likely);
  try {
    held = (await asking).organizations;
    show();
  } catch (thrown) {
    const retry = (): Promise<void> => {
      announce();
      return refresh();
    };
    announce(problem(thrown, retry));
    showView(workspace ? "workspace" : "welcome");
  }
}

async function refresh(): Promise<void> {
  showView("checking");
  await start(workspace?.organizationId);
  focusHeading();
}

function leave(news: HTMLElement): Promise<void> {
  open(undefined);
  moveTo({ ...TOP_OF_LIST, organization: "", resource: "" });
  announce(news);
  return refresh();
}

async function signOut(): Promise<void> {
  try {
    await qentrah.logout();
  } catch (thrown) {
    return announce(problem(thrown, signOut));
  }
  await leave(goodNews(words.page.signedOut));
}

function disconnect(): void {
  if (!workspace) return;
  const { common } = words;
  const { organizationId } = workspace;
  const name = nameOf(organizationId) ?? organizationId;
  confirm({
    title: named(common.disconnectTitle, name),
    text: common.disconnectText,
    yes: common.disconnect,
    act: () => qentrah.forOrganization(organizationId).disconnect(),
    done: () => leave(goodNews(...named(common.disconnected, name))),
  });
}

// Anyone can put anything in `qentrah_error`, so it only chooses among our sentences.
const callbackError = qentrah.takeCallbackError();
if (callbackError) announce(alertBox([lookUp(words.callback, callbackError) ?? words.callback.unknown]));
byId("sign-out").addEventListener("click", signOut);
byId("disconnect").addEventListener("click", disconnect);
byId("add-organization").addEventListener("click", () => connect());
onSwitch(() => {
  announce();
  show();
});
// The back button can revive a page whose session has since changed.
addEventListener("pageshow", ({ persisted }) => persisted && refresh());
void start(chosenOf(given.claimed));
