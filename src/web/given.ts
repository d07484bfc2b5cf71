import type { PageHandover, PageWords } from "../language/handover.ts";
import { handover, shared } from "./speech.ts";

export const given = handover as PageHandover;
export const words = shared() as PageWords;
