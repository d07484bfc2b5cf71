import { filled } from "../../language/phrases.ts";
import type { findings, menders } from "../../language/table/support.ts";
import { DAY, HOUR } from "../../time.ts";
import { details, element, literal } from "../dom.ts";
import { moment } from "../speech.ts";
import { type Overview, works } from "./api.ts";
import { given, words } from "./given.ts";

type Finding = keyof typeof findings;

interface Remedy {
  by: keyof typeof menders;
  link?: keyof typeof given.links;
  /** Most calls still succeed. */
  isMild?: true;
}

const REMEDIES: Record<Finding, Remedy> = {
  ending: { by: "owner", link: "connect", isMild: true },
  lapsed: { by: "owner", link: "connect" },
  needsKey: { by: "owner", link: "keyForm" },
  revoked: { by: "owner", link: "connect" },
  ended: { by: "owner", link: "connect" },
  paused: { by: "administrator", link: "qentrah" },
  suspended: { by: "qentrah" },
  hourlyQuota: { by: "time" },
  monthlyQuota: { by: "administrator", link: "qentrah" },
  narrowConsent: { by: "owner", link: "connect", isMild: true },
  narrowKey: { by: "owner", link: "keyForm", isMild: true },
  narrowOperatorKey: { by: "operator", link: "qentrah", isMild: true },
  setup: { by: "operator" },
  outage: { by: "qentrah", isMild: true },
  undelivered: { by: "operator", isMild: true },
};

/** By the error of a check, or the reason of a failed refresh. The status tells of the errors that are not here. */
const FAULTS: Record<string, Finding | undefined> = {
  app_not_approved: "suspended",
  app_suspended: "suspended",
  monthly_quota: "monthlyQuota",
  maybe_monthly_quota: "monthlyQuota",
  client_refused: "setup",
  misconfigured: "setup",
  missing_bearer: "setup",
  upstream_unsupported: "setup",
  wrong_organization: "setup",
  scope_denied: "setup",
  rate_limited: "outage",
  upstream_error: "outage",
  unavailable: "outage",
  unreachable: "outage",
  lost: "outage",
  timeout: "outage",
};

interface Found {
  finding: Finding;
  at?: string;
  code?: string;
}

function whyStopped({ status, reason, method }: Overview): Finding {
  if (reason === "revoked" || reason === "not_found") return "revoked";
  if (status === "disconnected") return "ended";
  return given.takesKeys && (method === "api_key" || reason === "oauth_unsupported") ? "needsKey" : "lapsed";
}

function whyNarrow({ method, keys }: Overview): Finding {
  if (method === "oauth") return "narrowConsent";
  return keys.some(({ own, byOperator }) => own && byOperator) ? "narrowOperatorKey" : "narrowKey";
}

/** What keeps a credential from working although it has not ended. The surest cause comes first. */
function faultOf({ method, lastCheck, rateLimitedAt, refresh }: Overview): Found | undefined {
  const causes: Found[] = [];
  const add = (code: string | null | undefined, at?: string): void => {
    const finding = code && FAULTS[code];
    if (finding) causes.push({ finding, at, code });
  };
  const isKeyLimited = method === "api_key" && lastCheck?.error === "rate_limited";
  // Nothing tells us when such a fault ends, so an old finding is not shown as the present state.
  const isRecent = (time: string): boolean => Date.now() - Date.parse(time) < HOUR;
  if (lastCheck && !isKeyLimited && isRecent(lastCheck.at)) add(lastCheck.error, lastCheck.at);
  add(refresh.reason);
  if (rateLimitedAt && isRecent(rateLimitedAt)) causes.push({ finding: "hourlyQuota", at: rateLimitedAt });
  return causes.find(({ finding }) => finding !== "outage") ?? causes[0];
}

function findingsOf(connection: Overview): Found[] {
  const { status, expiresAt, keys, missingScopes = [], waitingEvents = [] } = connection;
  const isWorking = works(connection);
  const endsSoon = expiresAt && Date.parse(expiresAt) - Date.now() < 2 * DAY && !keys.some(({ reserve }) => reserve);
  const all: (Found | false | undefined)[] = [
    isWorking ? faultOf(connection) : { finding: whyStopped(connection) },
    status === "paused" && { finding: "paused" },
    missingScopes.length > 0 && { finding: whyNarrow(connection) },
    isWorking && Boolean(endsSoon) && { finding: "ending" },
    waitingEvents.some(({ attempts }) => attempts > 0) && { finding: "undelivered" },
  ];
  return all.filter((found) => found !== false && found !== undefined);
}

/** Its status is `connected`, and Qentrah refuses its calls all the same. */
export function isBlocked(connection: Overview): boolean {
  return connection.status === "connected" && findingsOf(connection).some(({ finding }) => !REMEDIES[finding].isMild);
}

function adviceFor(connection: Overview, { finding, at, code }: Found): HTMLElement {
  const { support } = words().operator;
  const { by, link, isMild } = REMEDIES[finding];
  const { title, happened, tell } = support.findings[finding];
  const base = link && given.links[link];
  const url = base && link === "keyForm" ? `${base}?organization=${connection.organizationId}` : base;
  const isNarrow = finding.startsWith("narrow");
  return element(
    "section",
    { class: "card finding stack", "data-value": isMild ? "pending" : "failed", "aria-label": title },
    element("h2", {}, title),
    element("p", {}, happened),
    details([
      [support.missing, isNarrow ? literal(connection.missingScopes?.join(", ") ?? "") : undefined],
      [support.seenAt, at && moment(at)],
      [support.code, code && literal(code)],
      [support.mender, support.menders[by === "owner" && connection.teamId ? "managingOwner" : by]],
      [support.tell, tell],
      // It is text and not a link, since the operator is to copy it and not to follow it.
      [support.link, url && element("code", { dir: "ltr" }, url)],
    ]),
  );
}

/** What is wrong, what to tell the customer and who can mend it, and how old that knowledge is. */
export function advice(connection: Overview): Node[] {
  const { support } = words().operator;
  const { checkedAt } = connection;
  const found = findingsOf(connection).map((each) => adviceFor(connection, each));
  if (!works(connection)) return found;
  const age = checkedAt ? filled(support.checkedAt, { time: moment(checkedAt) }) : support.neverChecked;
  return [element("p", { class: "muted" }, found.length > 0 ? age : `${support.noFault} ${age}`), ...found];
}
