import { html } from "hono/html";
import { KEY_PATH } from "../config.ts";
import type { EdgeError } from "../errors.ts";
import { type AppContext, hasTeams, runtimeOf } from "../http/context.ts";
import { scriptlessPage } from "../http/pages/layout.ts";
import { errorText, literal, named, sentence } from "../http/pages/markup.ts";
import { KEY_SETTINGS_PATH, type KeyRefusal } from "../qentrah/keys.ts";
import type { ClaimRefusal } from "../vault/rules/claims.ts";

export interface KeyView {
  returnTo: string;
  /** The id that was read from what the person pasted. The key is never shown again. */
  organization?: string;
  status?: number;
  refusal?: KeyRefusal | ClaimRefusal;
  /** Qentrah's name for another key that is in the way. */
  keyName?: string | null;
  error?: EdgeError;
}

export function keyPage(
  c: AppContext,
  { returnTo, organization, status = 200, refusal, keyName, error }: KeyView,
): Promise<Response> {
  const settingsUrl = runtimeOf(c).config.qentrah.baseUrl + KEY_SETTINGS_PATH;
  return scriptlessPage(c, status, (words) => {
    const { keyForm, common } = words;
    const problem = refusal ? words.keyRefusals[refusal] : error && errorText(words, error);
    const which =
      keyName && html` ${sentence(keyForm.keyInTheWay, { name: html`<strong>${named(keyName)}</strong>` })}`;
    const settings = html`<a href="${settingsUrl}" target="_blank" rel="noreferrer">${keyForm.settings}</a>`;
    // Browsers ignore `autocomplete="off"` on a password field, and would fill in a password saved for this host.
    const content = html`<h1>${keyForm.title}</h1>
<p>${sentence(keyForm.intro, { settings, scope: literal("organization:read") })}</p>
${hasTeams(c) && html`<p class="warning">${keyForm.forTeam}</p>`}
${problem && html`<p class="problem" role="alert" data-code="${refusal ?? error?.code}">${problem}${which}</p>`}
<form method="post" action="${KEY_PATH}?${new URLSearchParams({ return_to: returnTo })}">
  <label for="organization">${common.organizationOrUrl}</label>
  <input id="organization" name="organization" value="${organization}" dir="ltr" required autocomplete="off" autocapitalize="none" spellcheck="false">
  <label for="key">${common.apiKey}</label>
  <input id="key" name="key" type="password" dir="ltr" required autocomplete="new-password">
  <button class="primary">${keyForm.connect}</button>
</form>`;
    return { title: keyForm.title, content };
  });
}
