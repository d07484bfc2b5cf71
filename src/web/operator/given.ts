import type { OperatorHandover, OperatorWords } from "../../language/handover.ts";
import { handover, shared } from "../speech.ts";

export const given = handover as OperatorHandover;

/** A function, because this page changes its language in place. */
export const words = shared as () => OperatorWords;
