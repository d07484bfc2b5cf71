import { createQentrahClient } from "qentrah-edge/client";

/** Calls the Worker with its session cookie. No Qentrah token ever reaches the browser. */
export const qentrah = createQentrahClient();

/** Why the last authorization failed, if it did. It is given only once, so it is read outside any component. */
export const callbackError = qentrah.takeCallbackError();
