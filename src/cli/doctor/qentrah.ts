import { type Finding, ok, problem, warning } from "./findings.ts";
import { probe } from "./probe.ts";

/** Calls the partner API with no token: a refusal in its own shape shows that it is there. */
export async function checkQentrah(baseUrl: string): Promise<Finding> {
  const answer = await probe(`${baseUrl}/api/v1/partner/organizations/doctor/me`);
  if (!answer.reached) {
    return problem(
      `Qentrah is unreachable at ${baseUrl}: ${answer.reason}.`,
      "Check QENTRAH_WORKSPACE_API_URL and this machine's network.",
    );
  }
  const { status, body } = answer;
  if (status === 401 && typeof body.error === "string") return ok(`Qentrah answers at ${baseUrl}.`);
  if (status === 410 || body.error === "Partner apps are disabled.") {
    return problem(`Qentrah at ${baseUrl} does not serve partner apps.`, "Ask Qentrah to turn them on.");
  }
  if (status >= 500 || status === 429) {
    return problem(`Qentrah at ${baseUrl} answers with status ${status}.`, "Try again later.");
  }
  return problem(
    `${baseUrl} answers with status ${status}, not as Qentrah's partner API does.`,
    "Set QENTRAH_WORKSPACE_API_URL to Workspace's own address, without /api/v1/partner, and not to one that redirects.",
  );
}

export function checkScopes(scopes: string[]): Finding[] {
  if (scopes.includes("offline_access")) return [];
  const text = "The scopes lack offline_access, so each connection ends with its first token, within an hour.";
  return [warning(text, "Add it to QENTRAH_SCOPES.")];
}
