import { html } from "hono/html";
import { openedFor } from "../access/opened-for.ts";
import { type Config, KEY_PATH, START_PATH } from "../config.ts";
import type { EdgeError } from "../errors.ts";
import { type AppContext, hasTeams, runtimeOf } from "../http/context.ts";
import { scriptlessPage } from "../http/pages/layout.ts";
import { errorText, literal, type Markup, named, sentence } from "../http/pages/markup.ts";
import { backLink } from "../http/pages/message-page.ts";
import { AUTHORIZE_LABEL } from "../language/languages.ts";
import type { Words } from "../language/words.ts";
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

/** Every permission that the app uses, and the one by which any key is checked. */
function permissionsOf({ qentrah }: Config): string[] {
  return [...new Set(["organization:read", ...qentrah.scopes.filter((scope) => scope.includes(":"))])];
}

function problemOf(c: AppContext, words: Words, { returnTo, refusal, keyName, error }: KeyView, bound: object): Markup {
  const { config } = runtimeOf(c);
  const { keyInTheWay, orAuthorize } = words.keyForm;
  const problem = refusal ? words.keyRefusals[refusal] : error && errorText(words, error);
  if (!problem) return html``;
  const which = keyName && html` ${sentence(keyInTheWay, { name: html`<strong>${named(keyName)}</strong>` })}`;
  // A consent shows that an owner asks, so it can take an organization that no key can.
  const isHeld = refusal === "held_by_consent" || refusal === "held_by_key";
  const start = `${START_PATH}?${new URLSearchParams({ return_to: returnTo, ...bound })}`;
  const authorize = html`<a lang="en" href="${start}">${AUTHORIZE_LABEL}</a>`;
  const instead =
    isHeld && hasTeams(c) && config.qentrah.methods.includes("oauth") && html` ${sentence(orAuthorize, { authorize })}`;
  return html`<p class="problem" role="alert" data-code="${refusal ?? error?.code}">${problem}${which}${instead}</p>`;
}

export async function keyPage(c: AppContext, view: KeyView): Promise<Response> {
  const { returnTo, organization, status = 200 } = view;
  const { config } = runtimeOf(c);
  const bound = await openedFor(c);
  return scriptlessPage(c, status, (words) => {
    const { keyForm, common } = words;
    const settingsUrl = config.qentrah.baseUrl + KEY_SETTINGS_PATH;
    const settings = html`<a href="${settingsUrl}" target="_blank" rel="noreferrer">${keyForm.settings}</a>`;
    // Browsers ignore `autocomplete="off"` on a password field, and would fill in a password saved for this host.
    const content = html`<h1>${keyForm.title}</h1>
${problemOf(c, words, view, bound)}
<p>${sentence(keyForm.intro, { settings })}</p>
<p class="permissions">${permissionsOf(config).map((scope) => html`${literal(scope)} `)}</p>
${hasTeams(c) && html`<p class="warning">${keyForm.forTeam}</p>`}
<form method="post" action="${KEY_PATH}?${new URLSearchParams({ return_to: returnTo, ...bound })}">
  <label for="organization">${common.organizationOrUrl}</label>
  <input id="organization" name="organization" value="${organization}" dir="ltr" required autocomplete="off" autocapitalize="none" spellcheck="false">
  <label for="key">${common.apiKey}</label>
  <input id="key" name="key" type="password" dir="ltr" required autocomplete="new-password">
  <button class="primary">${keyForm.connect}</button>
</form>
${backLink(c, words, returnTo)}`;
    return { title: keyForm.title, content };
  });
}
