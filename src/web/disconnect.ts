import type { QentrahClient } from "../client/index.ts";
import { byId } from "./dom.ts";
import { problem } from "./problem.ts";

const dialog = byId<HTMLDialogElement>("confirm");

/** Asks first. A failure is shown in the dialog, which stays open. */
export function confirmDisconnect(client: QentrahClient, name: string, onDisconnected: () => void): void {
  const yes = byId<HTMLButtonElement>("confirm-yes");
  async function disconnect(): Promise<void> {
    // `disabled` would throw the keyboard's focus out of the dialog.
    if (yes.ariaDisabled) return;
    yes.ariaDisabled = "true";
    try {
      await client.disconnect();
      dialog.close();
      onDisconnected();
    } catch (thrown) {
      byId("confirm-problem").replaceChildren(problem(thrown, disconnect));
      if (!dialog.open) dialog.showModal();
    } finally {
      yes.ariaDisabled = null;
    }
  }
  byId("confirm-name").textContent = name;
  byId("confirm-problem").replaceChildren();
  byId("confirm-no").onclick = () => dialog.close();
  yes.onclick = disconnect;
  dialog.showModal();
}
