import { type Grant, type QentrahClient, QentrahError } from "../client/index.ts";
import { byId, element, named, placeholder } from "./dom.ts";
import { words } from "./given.ts";
import { grantRow, nameOfApp } from "./grant-row.ts";
import { alertBox, sentenceOf } from "./notices.ts";
import { panel } from "./panel.ts";
import { problem } from "./problem.ts";
import { role } from "./role.ts";

/** The rows stay in place this long after Revoke, so that the second half of a double click cannot hit the next app. */
const DOUBLE_CLICK_MS = 700;

function isCode(thrown: unknown, code: QentrahError["code"]): boolean {
  return thrown instanceof QentrahError && thrown.code === code;
}

async function copyMcpUrl(): Promise<void> {
  const mcpUrl = byId<HTMLInputElement>("mcp-url");
  try {
    await navigator.clipboard.writeText(mcpUrl.value);
    byId("copied").textContent = words.page.copied;
  } catch {
    mcpUrl.focus();
    mcpUrl.select();
    byId("copied").textContent = words.page.notCopied;
  }
}

/** The MCP URL and the connected apps. These need nothing of Qentrah, so they stay while it refuses the connection. */
export function showAgents(client: QentrahClient, signal: AbortSignal): void {
  const section = document.getElementById("agents");
  if (!section) return;
  const mayApprove = role() === undefined || document.body.hasAttribute("data-assistants");
  section.hidden = role() === "member" && !mayApprove;
  if (section.hidden) return;
  byId("mcp-title").closest("section")?.toggleAttribute("hidden", !mayApprove);
  const [area, outcome] = [byId("apps"), byId("revoked")];
  const { grants: said, noApps, revoked } = words.common;
  /** Whose apps are listed. Only the Worker's refusal tells that a session is a key's. */
  let whose: "everyone" | "member" | "key" = role() === "member" ? "member" : "everyone";
  let listed: Grant[] = [];

  async function list(signal: AbortSignal): Promise<Grant[]> {
    try {
      return (await client.grants.list({ signal, all: whose === "everyone" })).data;
    } catch (thrown) {
      if (whose !== "everyone" || !isCode(thrown, "manager_required")) throw thrown;
      whose = role() ? "member" : "key";
      return list(signal);
    }
  }

  /** An app that registers anew for each approval has a new id, but the person knows it by its name. */
  function sentenceAfterRevoking(id: string, name: string): string {
    if (listed.some((other) => other.id !== id && nameOfApp(other) === name)) return said.oneRevoked;
    return whose === "everyone" ? revoked : said.approvalRevoked;
  }

  async function revoke(id: string, name: string): Promise<void> {
    const pause = new Promise((resolve) => setTimeout(resolve, DOUBLE_CLICK_MS));
    try {
      await client.grants.revoke(id);
    } catch (thrown) {
      if (!isCode(thrown, "not_found")) {
        if (!signal.aborted) outcome.replaceChildren(alertBox(sentenceOf(thrown)));
        return;
      }
    }
    await pause;
    await load();
    if (!signal.aborted) outcome.replaceChildren(...named(sentenceAfterRevoking(id, name), name));
  }

  async function content(signal: AbortSignal): Promise<Node[]> {
    listed = await list(signal);
    const rows = listed.map((grant) => grantRow(grant, (name) => revoke(grant.id, name)));
    const none = { everyone: noApps, member: said.noneOfYours, key: said.noneOfKey }[whose];
    return [
      rows.length > 0 ? element("ul", { class: "items" }, ...rows) : placeholder(none),
      ...(whose === "key" ? [element("p", { class: "small" }, said.otherKeys)] : []),
    ];
  }

  function failure(thrown: unknown, retry: () => void): Node | undefined {
    const isSignedOut = thrown instanceof QentrahError && ["authorize", "reconnect"].includes(thrown.action);
    byId("agents").hidden = isSignedOut;
    return isSignedOut ? undefined : problem(thrown, retry);
  }

  const load = panel({ signal, area, heading: byId("apps-title"), content, failure });
  signal.addEventListener("abort", () => {
    area.replaceChildren();
    outcome.replaceChildren();
  });
  byId("copy").addEventListener("click", copyMcpUrl, { signal });
  // An app is approved in another tab, and should be listed when the person comes back.
  document.addEventListener("visibilitychange", () => document.hidden || load(), { signal });
  void load();
}
