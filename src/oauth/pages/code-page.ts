import { html } from "hono/html";
import type { AppContext } from "../../http/context.ts";
import { page } from "../../http/pages/layout.ts";
import { type FailureCode, failed } from "../failures.ts";
import { PATHS } from "../paths.ts";

const MAX_TYPED = 20;

/** Asks for a device's user code. */
export function codePage(c: AppContext, wrong?: { typed: string; problem: FailureCode }): Promise<Response> {
  const content = html`<h1>Connect a device</h1>
<p>Enter the code that your own device or program is showing.</p>
${wrong && html`<p class="problem" id="problem" role="alert" data-code="${wrong.problem}">${failed(wrong.problem).message}</p>`}
<form method="get" action="${PATHS.device}">
  <label for="code">Code</label>
  <input class="code" id="code" name="user_code" value="${wrong?.typed.slice(0, MAX_TYPED)}" maxlength="${MAX_TYPED}"
    placeholder="XXXX-XXXX" required autofocus autocomplete="off" autocapitalize="characters" spellcheck="false"
    ${wrong && html`aria-invalid="true" aria-describedby="problem"`}>
  <button class="primary">Continue</button>
</form>`;
  return page(c, wrong ? 400 : 200, "Connect a device", content);
}
