import { type HeldOrganization, type QentrahClient, QentrahError } from "../client/index.ts";
import { showAgents } from "./agents.ts";
import { CLIENTS, PROPERTIES } from "./columns.ts";
import { byId, fill } from "./dom.ts";
import type { Visit } from "./panel.ts";
import { problem } from "./problem.ts";
import { showProfile } from "./profile.ts";
import { recordsCard } from "./records.ts";
import { STANDING_AFTER, showStanding } from "./standing.ts";

const TYPING_PAUSE_MS = 250;
const searchBox = byId<HTMLInputElement>("search");
let current: AbortController | undefined;

/** Stops what is loading, and takes the organization's records out of the document. */
export function closeWorkspace(): void {
  current?.abort();
  for (const id of ["profile", "tables", "apps", "revoked"]) fill(byId(id), byId("organization-name"));
  searchBox.value = "";
}

function onSearch(signal: AbortSignal, search: (words: string) => void): void {
  let timer: number | undefined;
  function typed(): void {
    clearTimeout(timer);
    timer = setTimeout(() => search(searchBox.value.trim()), TYPING_PAUSE_MS);
  }
  searchBox.addEventListener("input", typed, { signal });
}

/** Reads are tried whatever the session says: only Qentrah knows that a pause is over, or why a connection ended. */
export function openWorkspace(qentrah: QentrahClient, held: HeldOrganization, retry: () => void): void {
  closeWorkspace();
  current = new AbortController();
  const { signal } = current;
  const client = qentrah.forOrganization(held.organizationId);

  function escalate(thrown: unknown): boolean {
    const standing = thrown instanceof QentrahError && STANDING_AFTER[thrown.code];
    if (!standing) return false;
    const hadFocus = byId("data").contains(document.activeElement);
    closeWorkspace();
    showStanding(standing, held);
    byId("profile").replaceChildren(problem(thrown, retry));
    byId("data").hidden = true;
    byId("agents").hidden = true;
    if (hadFocus) byId("organization-name").focus();
    return true;
  }

  const visit: Visit = { signal, escalate, reached: () => showStanding("connected", held) };
  const cards = [recordsCard(client, visit, CLIENTS), recordsCard(client, visit, PROPERTIES)];
  function search(words: string): void {
    for (const card of cards) void card.search(words);
  }
  byId("tables").replaceChildren(...cards.map(({ card }) => card));
  byId("data").hidden = false;
  showStanding(held.status, held);
  onSearch(signal, search);
  showAgents(client, visit);
  void showProfile(client, visit, held.organizationId);
  search("");
}
