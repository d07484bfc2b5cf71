import { html } from "hono/html";
import type { SettingProblem } from "../config.ts";
import { literal, type Markup, named, sentence } from "../http/pages/markup.ts";
import type { PageHandover } from "../language/handover.ts";
import { AUTHORIZE_LABEL, type Language } from "../language/languages.ts";
import { counted } from "../language/phrases.ts";
import type { Words } from "../language/words.ts";

/* The parts of the page that are there before its script runs. The stylesheet shows those of the current view. */

export interface PageFacts extends Pick<PageHandover, "appName" | "ways"> {
  language: Language;
  consentDays: number | undefined;
  mcpUrl: string | undefined;
}

export function setupMarkup({ page }: Words, problems: SettingProblem[]): Markup {
  return html`<section class="card intro">
<h1>${page.setupTitle}</h1>
<p>${page.setupIntro}</p>
<ul class="problems" lang="en" dir="ltr">${problems.map(({ message }) => html`<li>${message}</li>`)}</ul>
<p>${sentence(page.setupAdvice, { file: literal(".dev.vars") })}</p>
</section>`;
}

export function controlsMarkup({ page, common }: Words): Markup {
  return html`<div class="switcher for-workspace">
<label for="organizations" class="unseen">${common.organization}</label>
<select id="organizations" dir="auto" hidden></select>
<button id="add-organization" class="not-in-teams" type="button">${page.addOrganization}</button>
<button id="sign-out" class="not-in-teams" type="button">${common.signOut}</button>
</div>`;
}

/** The key form is a page of its own, because no script may run where a key is typed. */
function welcome({ page }: Words, { appName, ways, language, consentDays }: PageFacts): Markup {
  return html`<section class="card intro welcome for-welcome">
<h1 tabindex="-1">${page.welcomeTitle}</h1>
<p>${sentence(page.welcome, { app: named(appName) })}
<span class="for-connecting">${page.ownersOnly} ${ways.oauth && page.consentFirst}</span></p>
<p class="for-member">${page.askToConnect}</p>
<p class="for-nobody">${sentence(page.signInFirst, { app: named(appName) })}</p>
<div id="ways" class="ways for-connecting">
${ways.oauth && html`<a class="button primary" lang="en" href="${ways.oauth}">${AUTHORIZE_LABEL}</a>`}
${ways.api_key && html`<a class="button ${ways.oauth ? "" : "primary"}" href="${ways.api_key}">${page.useKey}</a>`}
</div>
<p class="small for-connecting">${consentDays && counted(language, page.lasts, consentDays)} ${page.endAnyTime}</p>
</section>`;
}

function agents({ page, common }: Words, mcpUrl: string): Markup {
  return html`<div id="agents" class="pair">
<section class="card" aria-labelledby="mcp-title">
<h2 id="mcp-title">${page.assistant}</h2>
<p class="muted">${page.assistantHow}</p>
<label for="mcp-url" class="small">${page.mcpUrl}</label>
<div class="inline">
<input id="mcp-url" type="url" dir="ltr" readonly value="${mcpUrl}">
<button id="copy" type="button">${page.copy}<span class="unseen"> ${page.mcpUrl}</span></button>
</div>
<p id="copied" class="small" role="status"></p>
</section>
<section class="card" aria-labelledby="apps-title">
<h2 id="apps-title" tabindex="-1">${common.apps}</h2>
<div id="apps"></div>
<p id="revoked" class="small" role="status"></p>
</section>
</div>`;
}

export function mainMarkup(words: Words, facts: PageFacts): Markup {
  const { page, common } = words;
  return html`<div id="notice"></div>
<noscript><p class="warning">${common.needsScript}</p></noscript>
${welcome(words, facts)}
<section class="card intro for-checking">
<h1 tabindex="-1">${page.yourConnection}</h1>
<p class="placeholder loading">${common.loading}</p>
</section>
<div class="stack for-workspace">
<section class="card organization" aria-labelledby="organization-name">
<div class="heading">
<div class="title">
<h1 id="organization-name" tabindex="-1">${page.yourOrganization}</h1>
<p id="standing" class="standing"></p>
</div>
<button id="disconnect" class="danger for-connecting" type="button">${common.disconnect}</button>
</div>
<div id="advice" class="for-connecting"></div>
<div id="profile"></div>
</section>
<div id="data" class="card records">
<nav id="tabs" class="tabs" aria-label="${page.records}"></nav>
<div id="table"></div>
</div>
${facts.mcpUrl && agents(words, facts.mcpUrl)}
</div>`;
}
