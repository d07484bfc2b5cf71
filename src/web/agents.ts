import { type QentrahClient, QentrahError } from "../client/index.ts";
import { byId, element, named, placeholder } from "./dom.ts";
import { words } from "./given.ts";
import { grantRow } from "./grant-row.ts";
import { alertBox, sentenceOf } from "./notices.ts";
import { panel } from "./panel.ts";
import { problem } from "./problem.ts";
import { role } from "./role.ts";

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
  section.hidden = role() === "member";
  if (section.hidden) return;
  const [area, outcome] = [byId("apps"), byId("revoked")];

  async function revoke(id: string, name: string): Promise<void> {
    try {
      await client.grants.revoke(id);
    } catch (thrown) {
      const alreadyGone = thrown instanceof QentrahError && thrown.code === "not_found";
      if (!alreadyGone) {
        if (!signal.aborted) outcome.replaceChildren(alertBox(sentenceOf(thrown)));
        return;
      }
    }
    if (!signal.aborted) outcome.replaceChildren(...named(words.common.revoked, name));
    await load();
  }

  async function content(signal: AbortSignal): Promise<Node[]> {
    const { data } = await client.grants.list({ signal });
    const rows = data.map((grant) => grantRow(grant, (name) => revoke(grant.id, name)));
    return [rows.length > 0 ? element("ul", { class: "items" }, ...rows) : placeholder(words.common.noApps)];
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
