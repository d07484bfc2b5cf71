import { createQentrahClient, type HeldOrganization, QentrahError, type SessionState } from "../client/index.ts";
import { confirmDisconnect } from "./disconnect.ts";
import { byId, focusHeading, showView } from "./dom.ts";
import { given, words } from "./given.ts";
import { announce, goodNews } from "./notices.ts";
import { moveTo, placed, TOP_OF_LIST } from "./place.ts";
import { problem } from "./problem.ts";
import { refusalOf } from "./refusal.ts";
import { role, takeRole } from "./role.ts";
import { clearSwitcher, nameOf, onSwitch, rememberName, showSwitcher } from "./switcher.ts";
import { bindWays, connect } from "./ways.ts";
import { openWorkspace, type Workspace } from "./workspace.ts";

const qentrah = createQentrahClient();
let held: HeldOrganization[] = [];
/** In a team: stands for the member whom the page is showing. */
let openedFor: string | undefined;
let workspace: Workspace | undefined;
/** Counts the questions to /session, so that a late answer cannot undo a newer one. */
let asked = 0;
const otherTabs = new BroadcastChannel("qentrah-session");

function chosenOf(ids: string[]): string | undefined {
  return ids.find((id) => id === placed("organization")) ?? ids[0];
}

function open(organizationId: string | undefined, known?: HeldOrganization): void {
  workspace?.close();
  workspace = organizationId ? openWorkspace(qentrah, organizationId, known, refresh) : undefined;
}

function take(session: SessionState): void {
  takeRole(session);
  held = session.organizations;
  openedFor = session.member?.openedFor;
  bindWays(openedFor);
}

function show(): void {
  for (const { organizationId, organizationName } of held)
    if (!nameOf(organizationId)) rememberName(organizationId, organizationName);
  const id = chosenOf(held.map(({ organizationId }) => organizationId));
  const shown = held.find(({ organizationId }) => organizationId === id);
  if (id !== placed("organization")) moveTo({ organization: "" });
  if (shown && id === workspace?.organizationId) workspace?.learn(shown);
  else open(id, shown);
  if (shown) showSwitcher(qentrah, held, shown);
  else clearSwitcher();
  showView(shown ? "workspace" : "welcome");
}

/** The rows of the organization that the browser probably holds are asked for together with the session. */
async function start(likely: string | undefined): Promise<void> {
  asked += 1;
  const asking = qentrah.session();
  open(likely);
  try {
    take(await asking);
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
  otherTabs.postMessage("changed");
  open(undefined);
  moveTo({ ...TOP_OF_LIST, organization: "", resource: "" });
  announce(news);
  return refresh();
}

/** A session that is renewed or extended is still the same one. */
function rightsIn(organizations: HeldOrganization[]): string {
  return JSON.stringify(organizations.map(({ organizationId, method, scopes }) => [organizationId, method, scopes]));
}

/** Starts afresh if the session has ended or changed elsewhere. While it has not, nothing is redrawn or fetched. */
async function recheck(): Promise<void> {
  if (document.body.dataset.view === "checking") return;
  const question = ++asked;
  const now = await qentrah.session().catch((thrown: unknown) => {
    // Being offline is no sign of having signed out, but meeting a sign-in gate is.
    if (thrown instanceof QentrahError && thrown.code === "sign_in_required") announce(problem(thrown, recheck));
  });
  if (!now || question !== asked) return;
  const roleBefore = role();
  takeRole(now);
  const isStillHeld = now.organizations.some(({ organizationId }) => organizationId === workspace?.organizationId);
  const isLost = workspace !== undefined && !isStillHeld;
  const isSamePerson = role() === roleBefore && now.member?.openedFor === openedFor;
  if (!isLost && isSamePerson && rightsIn(now.organizations) === rightsIn(held)) return;
  if (isLost) moveTo({ ...TOP_OF_LIST, resource: "" });
  take(now);
  open(undefined);
  // The links that connect are for the account that the page was served to, which may be what changed.
  if (given.isBound) return location.reload();
  announce(...(held.length === 0 && !role() ? [goodNews(words.page.signedOut)] : []));
  show();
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
  const { organizationId } = workspace;
  const known = held.find((each) => each.organizationId === organizationId);
  const name = nameOf(organizationId) ?? organizationId;
  void confirmDisconnect(qentrah, { organizationId, name, known }, (news) => leave(goodNews(...news)));
}

const callback = qentrah.takeCallback();
if (callback) announce(...refusalOf(callback));
byId("sign-out").addEventListener("click", signOut);
byId("disconnect").addEventListener("click", disconnect);
byId("add-organization").addEventListener("click", () => connect());
onSwitch(() => {
  announce();
  show();
});
// The back button can revive a page whose session has since changed.
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  clearSwitcher();
  void refresh();
});
// The partner's app can sign the browser out too, and it tells no other tab.
document.addEventListener("visibilitychange", () => document.hidden || recheck());
addEventListener("focus", recheck);
otherTabs.addEventListener("message", recheck);
void start(chosenOf(given.claimed));
