import type { OperatorWords } from "../../language/handover.ts";
import type { SupportHandover } from "../../language/operator-handover.ts";
import { handover, shared } from "../speech.ts";

export const given = handover as SupportHandover;

/** A function, because this page changes its language in place. */
export const words = shared as () => OperatorWords;
