import { Hono } from "hono";
import { html } from "hono/html";
import { sendToSignIn } from "../access/members.ts";
import { openedFor } from "../access/opened-for.ts";
import { readSessions } from "../access/session-cookie.ts";
import { type Config, KEY_PATH } from "../config.ts";
import { type AppContext, type AppEnv, hasTeams, settingsIn } from "../http/context.ts";
import { envelope } from "../http/envelope.ts";
import { ownPathOf, switchLink } from "../http/pages/document.ts";
import { languageOf } from "../http/pages/language.ts";
import { scriptedPage } from "../http/pages/scripted.ts";
import type { PageHandover } from "../language/handover.ts";
import type { Language } from "../language/languages.ts";
import { wordsIn } from "../language/words.ts";
import { DAY } from "../time.ts";
import { controlsMarkup, mainMarkup, setupMarkup } from "./page-markup.ts";
import { profileOf, tablesOf } from "./page-tables.ts";

/** From the cookie alone, so that the HTML waits for no object. A fault here is one that /session will report. */
async function claimedIn(c: AppContext, config: Config): Promise<string[]> {
  try {
    return (await readSessions(c, config)).map(({ organizationId }) => organizationId);
  } catch {
    return [];
  }
}

function handoverOf(config: Config, language: Language, claimed: string[], bound: URLSearchParams): PageHandover {
  const { edition, methods, scopes } = config.qentrah;
  const words = wordsIn(language);
  const { common, statuses, errors, page, keyDisconnect, callback, values } = words;
  // In full, so that someone who came by another host name gets the cookie where it will be looked for.
  const starts = { oauth: config.authorizeUrl, api_key: config.appUrl + KEY_PATH };
  const query = bound.size > 0 ? `?${bound}` : "";
  return {
    appName: config.appName,
    words: { [language]: { common, statuses, errors, page, keyDisconnect, callback, values } },
    claimed,
    likelyScopes: scopes,
    tables: tablesOf(edition, words),
    profile: profileOf(words),
    maxRows: edition.maxRows,
    ways: Object.fromEntries(methods.map((method) => [method, starts[method] + query])),
    isBound: bound.size > 0,
    consentEnds: Boolean(edition.oauth?.consentMs),
  };
}

async function page(c: AppContext): Promise<Response> {
  const [settings, language] = [settingsIn(c), languageOf(c)];
  const words = wordsIn(language);
  const toOther = switchLink(language, ownPathOf(c));
  if (!settings.ok)
    return scriptedPage(c, { language, controls: toOther, main: setupMarkup(words, settings.problems) });

  const toSignIn = await sendToSignIn(c);
  if (toSignIn) return toSignIn;
  const { config } = settings;
  // The HTML does not wait to learn who a member is, so in a team the script binds the links.
  // A fault here is one that /session will report.
  const bound = new URLSearchParams(hasTeams(c) ? {} : await openedFor(c).catch(() => ({})));
  const handover = handoverOf(config, language, hasTeams(c) ? [] : await claimedIn(c, config), bound);
  const consentMs = handover.ways.oauth ? config.qentrah.edition.oauth?.consentMs : undefined;
  const mcpUrl = config.agentAccess ? `${config.appUrl}/mcp` : undefined;
  return scriptedPage(c, {
    language,
    script: { name: "page.js", handover },
    view: hasTeams(c) || handover.claimed.length > 0 ? "checking" : "welcome",
    controls: html`${toOther}${controlsMarkup(words)}`,
    main: mainMarkup(words, { ...handover, language, mcpUrl, consentDays: consentMs ? consentMs / DAY : undefined }),
  });
}

export function pageRoutes(): Hono<AppEnv> {
  return new Hono<AppEnv>().get("/", envelope({ quietReads: true }), page);
}
