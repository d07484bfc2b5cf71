import type { Method } from "../../editions/edition.ts";
import type { EditionName } from "../../editions/index.ts";
import { type Finding, ok, problem } from "./findings.ts";
import { editionNamed, findSignIn, isFailing, KEYS_ONLY } from "./identify.ts";
import { type Answer, probe } from "./probe.ts";

/** What the Worker expects to find. */
export interface Expected {
  baseUrl: string;
  /** Unknown when the setting is bad. */
  editionName: EditionName | undefined;
  methods: readonly Method[];
}

function outage(baseUrl: string, answer: Answer): Finding {
  if (answer.reached) return problem(`Qentrah at ${baseUrl} answers with status ${answer.status}.`, "Try again later.");
  return problem(
    `Qentrah is unreachable at ${baseUrl}: ${answer.reason}.`,
    "Check QENTRAH_WORKSPACE_API_URL and this machine's network.",
  );
}

function otherEdition({ baseUrl, editionName, methods }: Expected, found: EditionName): Finding {
  const { oauth, methods: taken } = editionNamed(found);
  const connect = methods.every((method) => taken.includes(method)) ? "" : ` and QENTRAH_CONNECT=${taken[0]}`;
  const looks = `looks like the edition ${found}${editionName ? `, not ${editionName}` : ""}`;
  const change = `Set QENTRAH_EDITION=${found}${connect}, or correct QENTRAH_WORKSPACE_API_URL.`;
  return oauth
    ? problem(`${baseUrl} ${looks}.`, change)
    : problem(`${baseUrl} ${looks}: it does not serve partner apps.`, `Connect with an API key. ${change}`);
}

function noSignIn({ baseUrl, editionName, methods }: Expected): Finding {
  const edition = editionName && editionNamed(editionName);
  if (edition?.oauth && !methods.includes("oauth")) return ok(`Qentrah's API answers at ${baseUrl}.`);
  return problem(
    `${baseUrl} has Qentrah's API but no edition's authorize page, so it looks like none of them.`,
    "Check QENTRAH_WORKSPACE_API_URL. If it is right, unset QENTRAH_EDITION and use a key: QENTRAH_CONNECT=api_key.",
  );
}

/** `signIn` is the answer of the edition's authorize page. */
async function judge(expected: Expected, found: EditionName, signIn?: Answer): Promise<Finding> {
  const { baseUrl, editionName, methods } = expected;
  if (signIn && isFailing(signIn) && (found !== editionName || methods.includes("oauth")))
    return outage(baseUrl, signIn);
  if (found !== editionName) return otherEdition(expected, found);
  // A call without a token is refused before Qentrah's backend is asked, so it does not show that the backend is up.
  const { probePath } = editionNamed(found).oauth ?? {};
  const backend = probePath && (await probe(baseUrl + probePath));
  if (backend && isFailing(backend)) return outage(baseUrl, backend);
  return ok(`Qentrah answers at ${baseUrl}, and looks like the edition ${found}.`);
}

/** Calls the partner API with no token: a refusal in its own shape shows that it is there. */
export async function checkQentrah(expected: Expected): Promise<Finding> {
  const { baseUrl } = expected;
  const answer = await probe(`${baseUrl}/api/v1/partner/organizations/doctor/me`);
  if (!answer.reached || isFailing(answer)) return outage(baseUrl, answer);
  const { status, body } = answer;
  if (body.error === "Partner apps are disabled.") {
    return problem(`Qentrah at ${baseUrl} does not serve partner apps.`, "Ask Qentrah to turn them on.");
  }
  if (status === 410 && typeof body.error === "string" && KEYS_ONLY) return judge(expected, KEYS_ONLY);
  if (status === 401 && typeof body.error === "string") {
    const signIn = await findSignIn(baseUrl);
    return signIn ? judge(expected, signIn.name, signIn.answer) : noSignIn(expected);
  }
  return problem(
    `${baseUrl} answers with status ${status}, not as Qentrah's partner API does.`,
    "Set QENTRAH_WORKSPACE_API_URL to Qentrah's own address, without /api/v1/partner or /sandbox, and not to one that redirects.",
  );
}
