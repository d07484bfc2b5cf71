import { button, type Child, element } from "./dom.ts";
import { alertBox, announce, sentenceOf } from "./notices.ts";
import { shared } from "./speech.ts";

let opened = 0;

/** It leaves the document when it closes, and takes along whatever was shown or typed in it. */
export function openDialog(title: Child[], ...content: Node[]): HTMLDialogElement {
  const heading = element("h2", { id: `dialog-${++opened}` }, ...title);
  const dialog = element("dialog", { "aria-labelledby": heading.id }, heading, ...content);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function closeDialogs(): void {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}

export function closeButton(label: string): HTMLButtonElement {
  const control = button(label, () => control.closest("dialog")?.close());
  return control;
}

export interface Question {
  title: Child[];
  text: string;
  yes: string;
  fields?: Node[];
  isHarmless?: boolean;
  act(): Promise<unknown>;
  done(): void;
  explain?(thrown: unknown): Child[];
}

/** Asks first. A failure is shown in the dialog, which stays open. */
export function confirm({
  title,
  text,
  yes,
  fields = [],
  isHarmless,
  act,
  done,
  explain = sentenceOf,
}: Question): void {
  const proceed = element("button", { class: isHarmless ? "primary" : "danger primary" }, yes);
  const about = element("p", { id: "dialog-text", class: "muted" }, text);
  const outcome = element("div");
  const actions = element("div", { class: "actions" }, closeButton(shared().common.cancel), proceed);
  const form = element("form", { class: "stack" }, about, ...fields, outcome, actions);
  const dialog = openDialog(title, form);
  dialog.setAttribute("aria-describedby", about.id);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    // `disabled` would throw the keyboard's focus out of the dialog.
    if (proceed.ariaDisabled) return;
    proceed.ariaDisabled = "true";
    try {
      await act();
    } catch (thrown) {
      proceed.ariaDisabled = null;
      const problem = alertBox(explain(thrown));
      return dialog.open ? outcome.replaceChildren(problem) : announce(problem);
    }
    dialog.close();
    done();
  });
}
