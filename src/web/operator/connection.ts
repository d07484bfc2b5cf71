import { QentrahError } from "../../client/error.ts";
import type { Grant } from "../../client/index.ts";
import { filled, lookUp } from "../../language/phrases.ts";
import { confirm } from "../dialog.ts";
import { button, details, element, literal, named, placeholder, tag } from "../dom.ts";
import { grantRow } from "../grant-row.ts";
import { panel } from "../panel.ts";
import { count, moment, numeral } from "../speech.ts";
import { connectionPath, type Overview, type Page, works } from "./api.ts";
import { deliveriesCard } from "./deliveries.ts";
import { advice, isBlocked } from "./findings.ts";
import { given, words } from "./given.ts";
import {
  actionButton,
  card,
  failure,
  item,
  linkTo,
  methodOf,
  nameOf,
  reasonOf,
  type Screen,
  statusTag,
} from "./parts.ts";
import { storeKeyButton } from "./store-key.ts";
import { watchCard } from "./watch.ts";

type Texts = [title: string, text: string, yes: string, news: string];

function confirmDelete({ ask, go, place }: Screen, path: string, name: string, [title, text, yes, news]: Texts): void {
  const act = (): Promise<unknown> => ask(path, { method: "DELETE" });
  confirm({ title: named(title, name), text, yes, act, done: () => go(place, named(news, name)) });
}

function listOr(nothing: string, items: Node[]): Node[] {
  return [items.length > 0 ? element("ul", { class: "items" }, ...items) : placeholder(nothing)];
}

function facts(connection: Overview): Node[] {
  const { operator } = words();
  const { status, authorizedAt, expiresAt, scopes, refresh, watch = [] } = connection;
  const undeliveredEvents = watch.reduce((sum, each) => sum + each.undeliveredEvents, connection.undeliveredEvents);
  const list = details([
    [operator.status, isBlocked(connection) ? tag("blocked", words().statuses.blocked) : statusTag(status)],
    [operator.reason, reasonOf(connection)],
    [operator.id, literal(connection.organizationId)],
    [operator.team, connection.teamId && literal(connection.teamId)],
    [operator.method, methodOf(connection)],
    [operator.authorized, moment(authorizedAt)],
    [operator.ends, works(connection) ? (expiresAt ? moment(expiresAt) : operator.noEnd) : undefined],
    [operator.refreshFailures, refresh.failures > 0 ? numeral(refresh.failures) : undefined],
    [operator.undelivered, undeliveredEvents > 0 ? numeral(undeliveredEvents) : undefined],
    [operator.scopes, scopes[0] && literal(scopes.join(", "))],
  ]);
  return refresh.inDoubt ? [list, element("p", { class: "warning" }, operator.inDoubt)] : [list];
}

function events({ events }: Overview): Node[] {
  const items = events.map((event) =>
    item(lookUp(words().events, event.type) ?? event.type, reasonOf(event), moment(event.at)),
  );
  return listOr(words().operator.noEvents, items);
}

function sessions({ sessionList }: Overview): Node[] {
  const { period, noSessions } = words().operator;
  const items = sessionList.map((session) => {
    const span = filled(period, { from: moment(session.startedAt), to: moment(session.expiresAt) });
    return item(span, literal(session.scopes.join(", ")), methodOf(session));
  });
  return listOr(noSessions, items);
}

function keys(screen: Screen, { organizationId, keys }: Overview): Node[] {
  const { operator } = words();
  const ownText = keys.length > 1 ? operator.removeOwnKeyText : operator.removeLastKeyText;
  const rows = keys.map(({ id, name: inQentrah, scopes, sessions, own, reserve }) => {
    const name = inQentrah ?? operator.unnamedKey;
    const text = own ? ownText : operator.removePersonalKeyText;
    const texts: Texts = [operator.removeKeyTitle, text, operator.removeKey, operator.keyRemoved];
    const remove = (): void => confirmDelete(screen, `${connectionPath(organizationId)}/keys/${id}`, name, texts);
    const kind = own ? operator.ownKey : reserve ? operator.reserveKey : operator.personalKey;
    const use = `${kind} · ${count(operator.sessionCount, sessions)}`;
    const about = element(
      "div",
      {},
      element("bdi", { id: `key-${id}` }, name),
      element("p", { class: "small" }, use),
      element("p", { class: "small" }, literal(scopes.join(", "))),
    );
    return element(
      "li",
      {},
      about,
      button(operator.removeKey, remove, { class: "danger", "aria-describedby": `key-${id}` }),
    );
  });
  return [element("ul", { class: "items" }, ...rows)];
}

async function grants(screen: Screen, organizationId: string): Promise<Node[]> {
  const { operator, common } = words();
  if (!given.hasGrants) return [placeholder(operator.grantsOff)];
  const all: Grant[] = [];
  for (let cursor: string | null = ""; cursor !== null; ) {
    const search: URLSearchParams = new URLSearchParams({ organizationId, limit: "200", cursor });
    const page = await screen.ask<Page<Grant>>(`/admin/grants?${search}`, { signal: screen.signal });
    all.push(...page.data);
    cursor = page.nextCursor;
  }
  const texts: Texts = [operator.revokeTitle, operator.revokeText, common.revoke, common.revoked];
  const rows = all.map((grant) =>
    grantRow(grant, (name) => confirmDelete(screen, `/admin/grants/${encodeURIComponent(grant.id)}`, name, texts)),
  );
  return listOr(common.noApps, rows);
}

export function connection(screen: Screen, organizationId: string): Node[] {
  const { operator, common } = words();
  const { ask, signal, place } = screen;
  let shown: Overview | undefined;
  const path = connectionPath(organizationId);
  const ending = (at: string, texts: Texts): HTMLElement =>
    button(texts[2], () => confirmDelete(screen, at, shown?.organizationName ?? organizationId, texts), {
      class: "danger",
    });
  const endSessions = ending(`${path}/sessions`, [
    operator.endSessionsTitle,
    operator.endSessionsText,
    operator.endSessions,
    operator.sessionsEnded,
  ]);
  const disconnect = ending(path, [
    common.disconnectTitle,
    common.disconnectText,
    common.disconnect,
    common.disconnected,
  ]);

  async function content(): Promise<Node[]> {
    const found = await ask<Overview>(path, { signal }).catch((thrown: unknown) => {
      if (!(thrown instanceof QentrahError) || thrown.code !== "not_found") throw thrown;
    });
    // They stay after an error: a connection that cannot be read is one that an operator must be able to end.
    endSessions.hidden = disconnect.hidden = !found || found.status === "disconnected";
    check.hidden = !found || !works(found);
    refresh.hidden = !check.hidden;
    if (!found) return [element("div", { class: "card" }, placeholder(operator.noConnection))];
    shown = found;
    heading.replaceChildren(nameOf(found));
    return [
      ...advice(found),
      element("div", { class: "card stack" }, ...facts(found)),
      ...deliveriesCard(screen, found),
      ...(found.keys.length > 0 ? [card(screen, "keys", operator.keys, async () => keys(screen, found))] : []),
      element(
        "div",
        { class: "pair" },
        card(screen, "sessions", operator.sessions, async () => sessions(found)),
        card(screen, "grants", operator.grants, () => grants(screen, organizationId)),
      ),
      ...watchCard(screen, found, operator.watch),
      card(screen, "events", operator.events, async () => events(found)),
    ];
  }

  const heading = element("h1", { tabindex: "-1" }, literal(organizationId));
  const area = element("div", { class: "stack" });
  void panel({ signal, area, heading, content, failure })();
  const check = actionButton(screen, operator.support.check, async () => {
    const { checkedAt, lastCheck } = await ask<Overview>(`${path}/check`, { method: "POST" });
    const isAnswered = !lastCheck || lastCheck.at === checkedAt;
    return isAnswered ? operator.support.checked : { warning: operator.support.findings.outage.title };
  });
  check.className = "primary";
  // A connection that has stopped has no credential to check, and is only read again.
  const refresh = button(common.refresh, () => screen.go(place), { id: "refresh", hidden: "" });
  const storeKey = storeKeyButton(screen, () => shown);
  const actions = element("div", { class: "inline wrapping" }, check, refresh, storeKey, endSessions, disconnect);
  return [
    element("p", {}, linkTo(screen, { ...place, organizationId: undefined }, operator.back, { class: "back" })),
    element("div", { class: "heading wrapping" }, heading, actions),
    area,
  ];
}
