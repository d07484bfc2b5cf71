import { filled, lookUp } from "../../language/phrases.ts";
import { type Child, details, element, literal } from "../dom.ts";
import { count, moment } from "../speech.ts";
import { connectionPath, type Delivery, type Overview, type WaitingEvent } from "./api.ts";
import { words } from "./given.ts";
import { actionButton, card, item, type Screen } from "./parts.ts";

/** When an event was sent, and the receiver's status or why it gave none. */
function attempt({ at, status, error }: Delivery): Child {
  return element("span", {}, moment(at), " (", error ? words().operator.watch[error] : literal(`HTTP ${status}`), ")");
}

function waiting({ type, resource, attempts, nextAttemptAt }: WaitingEvent): HTMLElement {
  const { watch } = words().operator;
  const title = resource ? filled(watch.changesTo, { resource }) : (lookUp(words().events, type) ?? type);
  const next = filled(watch.nextAttempt, { time: moment(nextAttemptAt) });
  return item(title, next, attempts > 0 ? count(watch.failures, attempts) : "");
}

/** Nothing while no webhook is set. */
export function deliveriesCard(screen: Screen, connection: Overview): Node[] {
  const { organizationId, lastDelivery, lastFailedDelivery, waitingEvents = [] } = connection;
  if (lastDelivery === undefined) return [];
  const { watch } = words().operator;
  const facts = details([
    [watch.lastDelivery, lastDelivery ? attempt(lastDelivery) : watch.notYet],
    [watch.lastFailure, lastFailedDelivery ? attempt(lastFailedDelivery) : undefined],
  ]);
  const send = actionButton(screen, watch.sendNow, async () => {
    const after = await screen.ask<Overview>(`${connectionPath(organizationId)}/send-events`, { method: "POST" });
    return after.waitingEvents?.length ? { warning: watch.stillWaiting } : watch.allSent;
  });
  const queue = [element("ul", { class: "items" }, ...waitingEvents.map(waiting)), element("p", {}, send)];
  return [card(screen, "deliveries", watch.deliveries, async () => [facts, ...(waitingEvents[0] ? queue : [])])];
}
