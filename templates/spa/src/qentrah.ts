import { createQentrahClient } from "qentrah-edge/client";

/** Calls the Worker with its session cookie. No Qentrah token ever reaches the browser. */
export const qentrah = createQentrahClient();
