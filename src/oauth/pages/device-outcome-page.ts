import type { AppContext } from "../../http/context.ts";
import { messagePage } from "../../http/pages/message-page.ts";
import type { Words } from "../../language/words.ts";

type Sentence = keyof Words["agents"];

/** A 400 says that the decision in effect is not the one that was just sent. */
const OUTCOMES = {
  allowed: [200, "deviceConnected", "returnToDevice"],
  denied: [200, "accessDenied", "deviceNotConnected"],
  allowed_elsewhere: [400, "alreadyAllowed", "allowedElsewhere"],
  denied_elsewhere: [400, "accessDenied", "deniedElsewhere"],
  ended: [400, "deviceEnded", "allowedThenEnded"],
} as const satisfies Record<string, [status: number, title: Sentence, message: Sentence]>;

export type DeviceOutcome = keyof typeof OUTCOMES;

export function deviceOutcomePage(c: AppContext, outcome: DeviceOutcome): Promise<Response> {
  const [status, title, message] = OUTCOMES[outcome];
  return messagePage(c, status, ({ agents }) => ({ title: agents[title], message: agents[message] }));
}
