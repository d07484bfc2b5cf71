import { filled, lookUp } from "../../language/phrases.ts";
import { button, element, literal, placeholder, tag } from "../dom.ts";
import { alertBox, announce, detail, sentenceOf } from "../notices.ts";
import { count, day, numeral } from "../speech.ts";
import { type Counts, organizationIn, type Page, type Readiness, STATUSES, type Summary } from "./api.ts";
import { words } from "./given.ts";
import { card, field, methodOf, outlookOf, type Screen, statusTag } from "./parts.ts";
import { storeKeyButton } from "./store-key.ts";

async function readiness({ ask, signal }: Screen): Promise<Node[]> {
  const { status, version, checks } = await ask<Readiness>("/health/ready", { signal });
  const { operator, checks: names } = words();
  const items = Object.entries(checks).map(([name, check]) => {
    const about = element("div", {}, lookUp(names, name) ?? name, check.message ? detail(check.message) : "");
    return element("li", {}, about, tag(check.status, operator[check.status]));
  });
  const release = element("span", {}, filled(operator.version, { version }));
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

function opener({ go }: Screen, { organizationId }: Summary): HTMLElement {
  return button(literal(organizationId), () => go({ organizationId }), { class: "link" });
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
    const search = new URLSearchParams({ ...query, ...(cursor && { cursor }) });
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
      ([first]) => first?.querySelector("button")?.focus(),
      (thrown: unknown) => signal.aborted || announce(alertBox(sentenceOf(thrown))),
    );
    more.ariaDisabled = null;
  });
  await load();
  return more;
}

async function mustReconnect(screen: Screen, counts: () => Promise<Counts>): Promise<Node[]> {
  const { operator } = words();
  const list = element("ul", { class: "items short" });
  const draw = (connection: Summary): HTMLElement =>
    element("li", {}, opener(screen, connection), element("span", { class: "small" }, outlookOf(connection)));
  const [more, all] = await Promise.all([paged(screen, { reconnectWithinDays: "7" }, list, draw), counts()]);
  if (!list.firstChild) return [placeholder(operator.nobodyMust)];
  return [
    element("p", { class: "standing" }, tag("pending", count(operator.organizations, all.mustReconnect))),
    list,
    more,
  ];
}

function finder({ go }: Screen): HTMLElement {
  const { operator, common } = words();
  const [labelled, input] = field("find", common.organizationOrUrl);
  const form = element("form", { class: "inline finder" }, labelled, element("button", {}, operator.find));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const organizationId = organizationIn(input.value);
    if (organizationId) go({ organizationId });
    else announce(alertBox([operator.notAnId]));
  });
  return form;
}

async function connections(screen: Screen): Promise<Node[]> {
  const { operator, common } = words();
  const { status } = screen.place;
  const body = element("tbody");
  const more = await paged(screen, status ? { status } : {}, body, (connection) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, opener(screen, connection)),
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
  return [finder(screen), rows, more];
}

export function overview(screen: Screen): Node[] {
  const { operator, common, statuses } = words();
  const { ask, signal, place, go } = screen;
  // Two cards share one answer, and after a failure either may ask again.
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
    const title = operator.connections + (place.status ? `: ${statuses[place.status]}` : "");
    list.replaceChildren(card(screen, "connections", title, () => connections(screen)));
  }
  showList();
  return [
    element("div", { class: "heading wrapping" }, element("h1", { tabindex: "-1" }, operator.title), actions),
    element(
      "div",
      { class: "pair" },
      card(screen, "readiness", operator.readiness, () => readiness(screen)),
      card(screen, "due", operator.mustReconnect, () => mustReconnect(screen, counts)),
    ),
    card(screen, "counts", operator.byStatus, async () => [tiles(screen, await counts(), showList)]),
    list,
  ];
}
