import { type Grant, type QentrahClient, QentrahError } from "../client/index.ts";
import { button, byId, element, textOf } from "./dom.ts";
import { panel, type Visit } from "./panel.ts";
import { alertBox, sentenceOf } from "./problem.ts";

const mcpUrl = byId<HTMLInputElement>("mcp-url");
const day = new Intl.DateTimeFormat("en", { dateStyle: "medium" });

export async function copyMcpUrl(): Promise<void> {
  try {
    await navigator.clipboard.writeText(mcpUrl.value);
    byId("copied").textContent = "Copied.";
  } catch {
    mcpUrl.focus();
    mcpUrl.select();
    byId("copied").textContent = "The browser did not allow copying. The address is selected for you to copy.";
  }
}

function rowOf(grant: Grant, revoke: (grant: Grant, name: string) => Promise<void>): HTMLElement {
  const name = textOf(grant.clientName) || grant.clientId;
  const control = button("Revoke", () => revoke(grant, name));
  control.ariaLabel = `Revoke ${name}`;
  const period = `Allowed ${day.format(new Date(grant.createdAt))}, until ${day.format(new Date(grant.expiresAt))}`;
  const about = element(
    "div",
    {},
    element("strong", {}, element("bdi", { dir: "auto" }, name)),
    element("p", { class: "small" }, period),
    element("p", { class: "small" }, grant.scopes.join(", ")),
  );
  return element("li", {}, about, control);
}

/** The MCP URL and the connected apps. The Worker leaves the URL empty while agent access is off. */
export function showAgents(client: QentrahClient, visit: Visit): void {
  byId("agents").hidden = mcpUrl.value === "";
  if (mcpUrl.value === "") return;
  const [area, outcome] = [byId("apps"), byId("revoked")];

  async function revoke({ id }: Grant, name: string): Promise<void> {
    try {
      await client.grants.revoke(id);
    } catch (thrown) {
      const alreadyGone = thrown instanceof QentrahError && thrown.code === "not_found";
      if (!alreadyGone) {
        if (!visit.signal.aborted && !visit.escalate(thrown)) outcome.replaceChildren(alertBox(sentenceOf(thrown)));
        return;
      }
    }
    if (!visit.signal.aborted) outcome.replaceChildren(element("bdi", {}, name), " no longer has access.");
    await load();
  }

  async function content(signal: AbortSignal): Promise<Node[]> {
    const { data } = await client.grants.list({ signal });
    if (data.length === 0) return [element("p", { class: "placeholder" }, "No apps are connected.")];
    return [element("ul", { class: "apps" }, ...data.map((grant) => rowOf(grant, revoke)))];
  }

  const load = panel(visit, { what: "apps", area, heading: byId("apps-title"), content });
  outcome.replaceChildren();
  // An app is approved in another tab, and should be listed when the person comes back.
  document.addEventListener("visibilitychange", () => document.hidden || load(), { signal: visit.signal });
  void load();
}
