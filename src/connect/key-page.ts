import { html } from "hono/html";
import { KEY_PATH } from "../config.ts";
import type { EdgeError } from "../errors.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { page } from "../http/pages/layout.ts";
import { KEY_SETTINGS_PATH, type KeyRefusal } from "../qentrah/keys.ts";

export interface KeyView {
  returnTo: string;
  /** The id that was read from what the person pasted. The key is never shown again. */
  organization?: string;
  status?: number;
  refusal?: KeyRefusal;
  error?: EdgeError;
}

const SENTENCES: Record<KeyRefusal, string> = {
  not_an_organization:
    "That is not an organization. Paste the API URL that Qentrah shows with the key, or the id in it.",
  not_a_key: "That is not a Qentrah API key. A key begins with qentrah_org_ and has 55 characters in all.",
  unknown: "Qentrah does not know this key. Copy it again, or make a new one.",
  revoked: "This key has been revoked or rotated. Make a new one.",
  expired: "This key has expired. Make a new one.",
  other_organization: "This key is for another organization. Paste the API URL that came with it.",
  lacks_organization_read: "This key lacks the permission organization:read. Make a new one that has it.",
  over_quota: "This key has used up its quota at Qentrah. Try again later, or make a new one.",
  keys_unsupported: "This Qentrah server does not take API keys.",
  qentrah_down: "Qentrah is not answering, so the key could not be checked. Try again in a moment.",
};

export function keyPage(
  c: AppContext,
  { returnTo, organization, status = 200, refusal, error }: KeyView,
): Promise<Response> {
  const { qentrah } = runtimeOf(c).config;
  const problem = refusal ? SENTENCES[refusal] : error?.message;
  const content = html`<h1>Connect with an API key</h1>
<p>Make a key in Qentrah, under <a href="${qentrah.baseUrl + KEY_SETTINGS_PATH}" target="_blank" rel="noreferrer">organization settings, API keys</a>.
It needs the permission <code>organization:read</code>. Qentrah then shows the key and an API URL.</p>
${problem && html`<p class="problem" role="alert">${problem}</p>`}
<form method="post" action="${KEY_PATH}?${new URLSearchParams({ return_to: returnTo })}">
  <label for="organization">API URL or organization id</label>
  <input id="organization" name="organization" value="${organization}" required autocomplete="off" autocapitalize="none" spellcheck="false">
  <label for="key">API key</label>
  <input id="key" name="key" type="password" required autocomplete="off">
  <button class="primary">Connect</button>
</form>`;
  return page(c, status, "Connect with an API key", content);
}
