import { filled, lookUp } from "../../language/phrases.ts";
import { button, byId, type Child, element, literal, placeholder, tag } from "../dom.ts";
import { alertBox, announce, detail, sentenceOf } from "../notices.ts";
import { count, day, numeral } from "../speech.ts";
import { type Counts, organizationIn, type Page, type Readiness, STATUSES, type Summary, searchIn } from "./api.ts";
import { words } from "./given.ts";
import { card, field, linkTo, methodOf, nameOf, outlookOf, type Screen, statusTag } from "./parts.ts";
import { addressOf } from "./place.ts";
import { storeKeyButton } from "./store-key.ts";

async function readiness({ ask, signal }: Screen, counts: () => Promise<Counts>): Promise<Node[]> {
  const [ready, failing] = await Promise.all([
    ask<Readiness>("/health/ready", { signal }),
    counts().then(
      ({ deliveryFailing }) => deliveryFailing,
      () => undefined,
    ),
  ]);
  const { operator, checks: names } = words();
  const row = (status: "ok" | "failed", ...about: Child[]): HTMLElement =>
    element("li", {}, element("div", {}, ...about), tag(status, operator[status]));
  const items = Object.entries(ready.checks).map(([name, { status, message, warning }]) => {
    const remark = message ?? warning;
    return row(status, lookUp(names, name) ?? name, remark ? detail(remark) : "");
  });
  if (failing !== undefined) {
    const howMany = failing > 0 ? element("p", { class: "small" }, count(operator.organizations, failing)) : "";
    items.push(row(failing > 0 ? "failed" : "ok", operator.deliveries, howMany));
  }
  const status = failing ? "degraded" : ready.status;
  const release = element("span", {}, filled(operator.version, { version: ready.version }));
  return [
    element("p", { class: "standing" }, tag(status, operator[status]), release),
    element("ul", { class: "items" }, ...items),
  ];
}

function tiles({ place }: Screen, { total, byStatus }: Counts, onChosen: () => void): HTMLElement {
  const { operator, statuses } = words();
  const all = [undefined, ...STATUSES].map((status) => {
    const n = status ? byStatus[status] : total;
    const control = button(element("strong", {}, numeral(n)), () => {
      place.status = status;
      for (const each of all) each.ariaPressed = String(each === control);
      onChosen();
    });
    control.ariaPressed = String(status === place.status);
    control.append(" ", element("span", {}, status ? statuses[status] : operator.all));
    if (status && n > 0) control.dataset.value = status;
    return control;
  });
  return element("div", { class: "tiles" }, ...all);
}

function opener(screen: Screen, connection: Summary): HTMLElement {
  return linkTo(screen, { ...screen.place, organizationId: connection.organizationId }, nameOf(connection));
}

/** Fills `list` with the first page of connections, and gives the button for the next while there is one. */
async function paged(
  { ask, signal }: Screen,
  query: Record<string, string>,
  list: HTMLElement,
  draw: (connection: Summary) => HTMLElement,
): Promise<HTMLElement> {
  let cursor: string | null = null;
  async function load(): Promise<HTMLElement[]> {
    const search = new URLSearchParams({ ...query, ...(cursor && { cursor, limit: "50" }) });
    const page = await ask<Page<Summary>>(`/admin/connections?${search}`, { signal });
    const rows = page.data.map(draw);
    cursor = page.nextCursor;
    list.append(...rows);
    more.hidden = !cursor;
    return rows;
  }
  const more = button(words().operator.more, async () => {
    if (more.ariaDisabled) return;
    more.ariaDisabled = "true";
    await load().then(
      ([first]) => first?.querySelector("a")?.focus(),
      (thrown: unknown) => signal.aborted || announce(alertBox(sentenceOf(thrown))),
    );
    more.ariaDisabled = null;
  });
  await load();
  return more;
}

/** The connections that one filter picks, in the order in which the API gives them. */
function shortList(
  screen: Screen,
  id: string,
  title: string,
  nobody: string,
  query: Record<string, string>,
): HTMLElement {
  return card(screen, id, title, async () => {
    const list = element("ul", { class: "items short" });
    const draw = (connection: Summary): HTMLElement => {
      const outlook = query.deliveryFailing ? "" : outlookOf(connection);
      return element("li", {}, opener(screen, connection), element("span", { class: "small" }, outlook));
    };
    const more = await paged(screen, { ...query, limit: "4" }, list, draw);
    return list.firstChild ? [list, more] : [placeholder(nobody)];
  });
}

function finder({ go, place }: Screen): HTMLElement {
  const { operator } = words();
  const attributes = { type: "search", dir: "auto", maxlength: "200", value: place.search ?? "" };
  const [labelled, input] = field("find", operator.findLabel, attributes);
  input.required = false;
  const form = element(
    "form",
    { class: "inline finder", role: "search" },
    labelled,
    element("button", {}, operator.find),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const search = searchIn(input.value);
    if (search === undefined) return announce(alertBox([operator.notAnId]));
    go({ search });
    byId("find").focus();
  });
  return form;
}

/** A whole id can be opened without the list, which may be behind, and which fails while D1 is down. */
function waysOn(screen: Screen, search: string): HTMLElement {
  const { operator } = words();
  const isWholeId = search.length >= 20 && organizationIn(search) === search;
  return element(
    "p",
    { class: "inline wrapping ways" },
    linkTo(screen, {}, operator.back, { class: "back" }),
    isWholeId ? linkTo(screen, { organizationId: search, search }, operator.openById) : "",
  );
}

/** Two organizations may have one name. */
function idOf({ organizationId, organizationName }: Summary): Child {
  return organizationName ? element("p", { class: "small" }, literal(organizationId)) : "";
}

async function connections(screen: Screen): Promise<Node[]> {
  const { operator, common } = words();
  const { status, search } = screen.place;
  const body = element("tbody");
  const more = await paged(screen, { ...(status && { status }), ...(search && { search }) }, body, (connection) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, opener(screen, connection), idOf(connection)),
      element("td", { "data-kind": "tag" }, statusTag(connection.status)),
      element("td", {}, methodOf(connection)),
      element("td", { "data-kind": "time", "data-label": operator.authorized }, day(connection.authorizedAt)),
      element("td", { "data-kind": "time", "data-label": operator.ends }, outlookOf(connection)),
    ),
  );
  const labels = [common.organization, operator.status, operator.method, operator.authorized, operator.ends];
  const headers = element("tr", {}, ...labels.map((label) => element("th", { scope: "col" }, label)));
  const table = element("table", { "aria-label": operator.connections }, element("thead", {}, headers), body);
  const rows = body.firstChild ? element("div", { class: "rows" }, table) : placeholder(operator.noConnections);
  return [rows, more];
}

export function overview(screen: Screen): Node[] {
  const { operator, common, statuses } = words();
  const { ask, signal, place, go } = screen;
  // The cards share one answer, and after a failure either may ask again.
  let asking: Promise<Counts> | undefined;
  function counts(): Promise<Counts> {
    asking ??= ask<Counts>("/admin/connection-counts?reconnectWithinDays=7", { signal }).finally(() => {
      asking = undefined;
    });
    return asking;
  }
  const refresh = button(common.refresh, () => go(place), { id: "refresh" });
  const actions = element("div", { class: "inline" }, storeKeyButton(screen), refresh);
  const list = element("div");
  function showList(): void {
    history.replaceState(null, "", addressOf(place));
    const title = operator.connections + (place.status ? `: ${statuses[place.status]}` : "");
    list.replaceChildren(card(screen, "connections", title, () => connections(screen)));
  }
  showList();
  const heading = element(
    "div",
    { class: "heading wrapping" },
    element("h1", { tabindex: "-1" }, operator.title),
    actions,
  );
  if (place.search) return [heading, finder(screen), waysOn(screen, place.search), list];

  const due = (status: string): Record<string, string> => ({ reconnectWithinDays: "7", status });
  const cards = element(
    "div",
    { class: "pair" },
    card(screen, "readiness", operator.readiness, () => readiness(screen, counts)),
    shortList(screen, "due", operator.mustReconnect, operator.nobodyMust, due("connected,paused")),
    shortList(screen, "stopped", operator.stopped, operator.nobodyStopped, due("reconnect_required,disconnected")),
  );
  const failing = (): Node =>
    shortList(screen, "failing", operator.failing, operator.nobodyFailing, { deliveryFailing: "true" });
  // The card of the counts shows a failure.
  counts().then(
    ({ deliveryFailing }) => deliveryFailing && cards.append(failing()),
    () => {},
  );
  return [
    heading,
    finder(screen),
    cards,
    card(screen, "counts", operator.byStatus, async () => [tiles(screen, await counts(), showList)]),
    list,
  ];
}
