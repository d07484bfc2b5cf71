import { createQentrahClient } from "qentrah-edge/client";
import { teamFetch } from "./teams/tab.ts";

/** Calls the Worker for this tab's team. No Qentrah token ever reaches the browser. */
export const qentrah = createQentrahClient({ fetch: teamFetch });
