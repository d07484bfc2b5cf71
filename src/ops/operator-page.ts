import { Hono } from "hono";
import { html } from "hono/html";
import { KEY_PATH } from "../config.ts";
import { type AppContext, type AppEnv, hasTeams, settingsIn } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";
import { appNameIn, switchLink } from "../http/pages/document.ts";
import { languageOf } from "../http/pages/language.ts";
import { scriptedPage } from "../http/pages/scripted.ts";
import type { OperatorWords } from "../language/handover.ts";
import { LANGUAGES, type Language } from "../language/languages.ts";
import type { SupportHandover } from "../language/operator-handover.ts";
import { wordsIn } from "../language/words.ts";
import type { EndReason, HistoryEntry, LapseReason, Status, Tokens } from "../vault/rules/connection.ts";

const PATH = "/_qentrah-edge/admin";

type Reason = LapseReason | EndReason | NonNullable<Tokens["backoff"]>["fault"];

/** The table must have a sentence for all that the vault can report. */
function wordsOf(language: Language): OperatorWords {
  const { common, statuses, errors, operator, keyRefusals, checks, events, reasons } = wordsIn(language);
  return {
    common,
    errors,
    operator,
    keyRefusals,
    checks,
    statuses: statuses satisfies Record<Status, string>,
    events: events satisfies Record<HistoryEntry["type"], string>,
    reasons: reasons satisfies Record<Reason, string>,
  };
}

/** The HTML is public, and holds nothing of any connection. Its script gets all that from the admin API. */
function operatorPage(c: AppContext): Promise<Response> {
  const [{ config, doors }, language] = [settingsIn(c), languageOf(c)];
  const { operator, common } = wordsIn(language);
  const handover: SupportHandover = {
    appName: appNameIn(c),
    // A reload would lose the token, so this page changes its language in place.
    words: Object.fromEntries(LANGUAGES.map((each) => [each, wordsOf(each)])),
    takesKeys: config?.qentrah.methods.includes("api_key") ?? false,
    hasGrants: doors.agents,
    hasTeams: hasTeams(c),
    links: config
      ? { connect: config.authorizeUrl, keyForm: config.appUrl + KEY_PATH, qentrah: config.qentrah.baseUrl }
      : {},
  };
  // The field has no name, so that no browser can put the token into a URL. `new-password` keeps a saved one out of it.
  const main = html`<div id="notice"></div>
<noscript><p class="warning">${common.needsScript}</p></noscript>
<form id="unlock" class="card intro for-welcome">
<h1 tabindex="-1" data-say="title">${operator.title}</h1>
<p id="hint" class="muted" data-say="tokenHint">${operator.tokenHint}</p>
<div class="field">
<label for="token" data-say="token">${operator.token}</label>
<input id="token" type="password" dir="ltr" required autofocus autocomplete="new-password" aria-describedby="hint">
</div>
<button class="primary" data-say="signIn">${operator.signIn}</button>
</form>
<div id="screen" class="stack for-workspace"></div>`;
  const signOut = html`<button id="sign-out" class="for-workspace" type="button">${common.signOut}</button>`;
  return scriptedPage(c, {
    language,
    title: operator.title,
    script: { name: "admin.js", handover },
    view: "welcome",
    controls: html`${switchLink(language, PATH)}${signOut}`,
    main,
  });
}

export function operatorPageRoutes(): Hono<AppEnv> {
  const around = envelope({ quietReads: true });
  return new Hono<AppEnv>().get(PATH, async (c, next) => {
    if (!settingsIn(c).doors.admin) return next();
    await around(c, async () => {
      c.res = await operatorPage(c);
    });
    return c.res;
  });
}
