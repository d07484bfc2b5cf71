import { type HeldOrganization, type QentrahClient, QentrahError } from "../client/index.ts";
import { showAgents } from "./agents.ts";
import { closeDialogs } from "./dialog.ts";
import { byId, fill, showView } from "./dom.ts";
import { given } from "./given.ts";
import { problem } from "./problem.ts";
import { PROFILE_SCOPE, showName, showProfile } from "./profile.ts";
import { STANDING_AFTER, type Standing, showStanding } from "./standing.ts";
import { tabsOf } from "./tabs.ts";
import type { Visit } from "./visit.ts";
import type { Known } from "./ways.ts";

const CLOCK_MS = 60_000;

export interface Workspace {
  organizationId: string;
  /** Takes what /session says, which may come before or after the first rows. */
  learn(held: HeldOrganization): void;
  /** Stops what is loading, and takes the organization's records out of the document. */
  close(): void;
}

/** Reads are tried whatever the session says: only Qentrah knows that a pause is over, or why a connection ended. */
export function openWorkspace(
  qentrah: QentrahClient,
  organizationId: string,
  first: HeldOrganization | undefined,
  retry: () => void,
): Workspace {
  const [open, reading] = [new AbortController(), new AbortController()];
  let held = first;
  let proven: Standing | undefined;
  let hasProfile = false;
  const known = (): Known => ({ organizationId, method: held?.method ?? null });
  const showStatus = (): void => showStanding(proven ?? held?.status, held);
  const clock = setInterval(showStatus, CLOCK_MS);

  function stopReading(): void {
    reading.abort();
    closeDialogs();
    for (const id of ["profile", "tabs", "table"]) fill(byId(id), byId("organization-name"));
  }

  const visit: Visit = {
    client: qentrah.forOrganization(organizationId),
    signal: reading.signal,
    // A session that has ended has no scopes, and a read is what says why.
    may: (scope) => (held?.method ? held.scopes : given.likelyScopes).includes(scope),
    reached() {
      proven = "connected";
      showStatus();
      showView("workspace");
    },
    failure: (scope) => (thrown, again) => {
      const standing = thrown instanceof QentrahError && STANDING_AFTER[thrown.code];
      if (!standing) return problem(thrown, again, { scope, known });
      stopReading();
      proven = standing;
      showStatus();
      byId("profile").replaceChildren(problem(thrown, retry, { known }));
      byId("data").hidden = true;
      return undefined;
    },
  };
  const drawTabs = tabsOf(visit);

  function draw(): void {
    showName(organizationId);
    showStatus();
    drawTabs();
    if (hasProfile || reading.signal.aborted || !visit.may(PROFILE_SCOPE)) return;
    hasProfile = true;
    showProfile(visit, organizationId);
  }

  byId("data").hidden = false;
  draw();
  showAgents(visit.client, open.signal);
  return {
    organizationId,
    learn(told) {
      held = told;
      draw();
    },
    close() {
      clearInterval(clock);
      open.abort();
      stopReading();
      byId("organization-name").replaceChildren();
      document.title = given.appName;
    },
  };
}
