import type { HeldOrganization, QentrahErrorCode } from "../client/index.ts";
import { filled } from "../language/phrases.ts";
import { button, byId, element, fill, tag } from "./dom.ts";
import { given, words } from "./given.ts";
import { detail } from "./notices.ts";
import { count, locale } from "./speech.ts";
import { connect } from "./ways.ts";

const HOUR = 3_600_000;
const RENEWAL_HOURS = 48;

export type Standing = keyof typeof words.statuses;

/** The errors that hold for everything an organization has, and what each says of its connection. */
export const STANDING_AFTER: Partial<Record<QentrahErrorCode, Standing>> = {
  connection_not_found: "disconnected",
  connection_expired: "reconnect_required",
  connection_revoked: "reconnect_required",
  wrong_organization: "reconnect_required",
  connection_paused: "paused",
  app_not_approved: "blocked",
  missing_bearer: "blocked",
  misconfigured: "blocked",
};

function timeLeft(hours: number): string {
  const { page } = words;
  if (hours < 1) return page.minutesLeft;
  return hours < RENEWAL_HOURS
    ? count(page.hoursLeft, Math.round(hours))
    : count(page.daysLeft, Math.round(hours / 24));
}

function renewal(held: HeldOrganization, hours: number, consentEnds: boolean): HTMLElement {
  const { page } = words;
  const [amount, unit] = hours < 1 ? ([hours * 60, "minute"] as const) : ([hours, "hour"] as const);
  const when = new Intl.RelativeTimeFormat(locale()).format(Math.max(1, Math.round(amount)), unit);
  const [text, label] = consentEnds
    ? [page.renewText, page.renew]
    : [filled(page.sessionEnds, { when }), page.signInAgain];
  const control = button(label, () => connect(held), { id: "renew" });
  return element("div", { class: "warning" }, element("p", {}, text), control);
}

function missingPermissions(held: HeldOrganization): HTMLElement {
  const { page } = words;
  const scopes = detail(held.missingScopes.join(", "));
  const [text, label] =
    held.method === "api_key" ? [page.keyLacks, page.useAnotherKey] : [page.consentLacks, page.authorizeAgain];
  const control = button(label, () => connect(held), { id: "widen" });
  return element("div", { class: "warning" }, element("p", {}, text, scopes), control);
}

/** A key has no end, and nor has a consent in some editions. There, only a session that is about to end is spoken of. */
export function showStanding(standing: Standing | undefined, held: HeldOrganization | undefined): void {
  const lasts = standing === "connected" || standing === "paused";
  const hours = lasts && held?.expiresAt ? (Date.parse(held.expiresAt) - Date.now()) / HOUR : undefined;
  const consentEnds = given.consentEnds && held?.method === "oauth";
  byId("standing").replaceChildren(
    standing ? tag(standing, words.statuses[standing]) : "",
    held?.method === "api_key" ? element("span", {}, words.common.apiKey) : "",
    consentEnds && hours !== undefined ? element("span", {}, timeLeft(hours)) : "",
  );
  const isEnding = held && hours !== undefined && hours <= RENEWAL_HOURS;
  const advice = [
    ...(isEnding ? [renewal(held, hours, consentEnds)] : []),
    ...(lasts && held?.missingScopes.length ? [missingPermissions(held)] : []),
  ];
  fill(byId("advice"), byId("organization-name"), ...advice);
}
