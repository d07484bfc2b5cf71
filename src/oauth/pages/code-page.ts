import { html } from "hono/html";
import type { AppContext } from "../../http/context.ts";
import { scriptlessPage } from "../../http/pages/layout.ts";
import type { FailureCode } from "../failures.ts";
import { PATHS } from "../paths.ts";

const MAX_TYPED = 20;

/** Asks for a device's user code. */
export function codePage(c: AppContext, wrong?: { typed: string; problem: FailureCode }): Promise<Response> {
  return scriptlessPage(c, wrong ? 400 : 200, ({ agents, failures }) => ({
    title: agents.deviceTitle,
    content: html`<h1>${agents.deviceTitle}</h1>
<p>${agents.deviceIntro}</p>
${wrong && html`<p class="problem" id="problem" role="alert" data-code="${wrong.problem}">${failures[wrong.problem]}</p>`}
<form method="get" action="${PATHS.device}">
  <label for="code">${agents.code}</label>
  <input class="code" id="code" name="user_code" dir="ltr" value="${wrong?.typed.slice(0, MAX_TYPED)}" maxlength="${MAX_TYPED}"
    placeholder="XXXX-XXXX" required autofocus autocomplete="off" autocapitalize="characters" spellcheck="false"
    ${wrong && html`aria-invalid="true" aria-describedby="problem"`}>
  <button class="primary">${agents.continue}</button>
</form>`,
  }));
}
