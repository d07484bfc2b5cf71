import type { Fault, SandboxControl } from "../control-client.ts";
import { Refusal } from "../refusal.ts";

type Form = Record<string, string | undefined>;

/** The faults that the control page offers, by their labels. */
export const FAULT_CHOICES = new Map<string, Partial<Fault>>([
  ["Answer 503", { answer: { status: 503, body: "Service Unavailable" } }],
  ["Answer 500 with no body", { answer: { status: 500 } }],
  [
    "Answer 429",
    { answer: { status: 429, body: { message: "Too many requests." }, headers: { "X-Retry-After": "10" } } },
  ],
  ["Answer 410", { answer: { status: 410, body: { error: "Gone." } } }],
  [
    "Answer an HTML 403",
    { answer: { status: 403, body: "<h1>Forbidden</h1>", headers: { "Content-Type": "text/html" } } },
  ],
  ["Delay by 3 seconds", { delayMs: 3000 }],
  ["Hold until released", { hold: "before" }],
  ["Drop the request", { drop: "before" }],
  ["Handle it, then drop the answer", { drop: "after" }],
  ["Handle it, then answer 500", { replace: { status: 500 } }],
  ["Compress the answer", { gzip: true }],
]);

interface FormAction {
  done: string;
  /** Only where the form's text fields are not already the command's input. */
  input?(form: Form): object;
}

export const FORM_ACTIONS = new Map<string, FormAction>([
  ["setConnection", { done: "The connection was changed." }],
  ["ageConsent", { done: "The days have passed. Go back to your app and reload it." }],
  ["setApp", { done: "The app's settings were changed." }],
  ["setKey", { done: "The key's state was changed." }],
  ["setBackend", { done: "The backend's state was changed." }],
  ["expireAccessTokens", { done: "The access tokens have expired." }],
  ["expireRefreshTokens", { done: "The refresh tokens have expired." }],
  ["clearFaults", { done: "The waiting faults were cleared." }],
  ["release", { done: "The held requests were released." }],
  [
    "setAccessTokenSeconds",
    {
      done: "The lifetime of new access tokens was changed.",
      input: ({ organization, seconds }) => ({ organization, seconds: seconds ? Number(seconds) : null }),
    },
  ],
  [
    "addFault",
    {
      done: "The fault is waiting for its request.",
      input: ({ organization, endpoint, times, fault = "" }) => {
        if (!FAULT_CHOICES.has(fault)) throw new Refusal("Choose a fault from the list.");
        return { organization, endpoint, times: Number(times), ...FAULT_CHOICES.get(fault) };
      },
    },
  ],
  [
    "addRecord",
    {
      done: "The client was added.",
      input: ({ organization, name }) => ({ organization, resource: "clients", fields: { name } }),
    },
  ],
  [
    "updateRecord",
    {
      done: "The client was renamed.",
      input: ({ organization, id, name }) => ({ organization, id, fields: { name } }),
    },
  ],
  ["deleteRecord", { done: "The client was deleted." }],
] satisfies [keyof SandboxControl, FormAction][]);
