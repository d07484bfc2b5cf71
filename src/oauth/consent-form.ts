import type { Client } from "../grants/clients.ts";
import type { Reach, TeamAccount } from "../grants/grant.ts";
import { type AppContext, memberOf, runtimeOf } from "../http/context.ts";
import { open, seal } from "../platform/sealing.ts";
import { MINUTE } from "../time.ts";
import type { Generation } from "../vault/rules/connection.ts";
import { type Approver, findApprover, findSessionApprover, grantable, organizationNameOf } from "./approver.ts";
import type { AuthorizationRequest } from "./authorization-request.ts";
import { failed } from "./failures.ts";
import { consentPage } from "./pages/consent-page.ts";

const BINDING = { purpose: "consent form", subject: "consent" };
const LIFE_MS = 10 * MINUTE;

export interface DeviceRequest {
  kind: "device";
  clientId: string;
  scopes: string[];
  audience: Reach;
  hash: string;
  userCode: string;
}

/** All that the page showed, and to whom. Being sealed and bound so, it is also the form's CSRF token. */
export interface ConsentForm {
  format: 1;
  request: AuthorizationRequest | DeviceRequest;
  organizationId: string;
  /** `null` for a member who approves on the partner's word. */
  sessionId: string | null;
  /** Under `admitMembers`. Another tab can change the team or the account, and a manager the connection. */
  member?: TeamAccount & { generation: Generation };
  scopes: string[];
  expiresAt: number;
}

/** The consent page, or `null` when this person must go through Qentrah before they can approve. */
export async function askConsent(
  c: AppContext,
  approver: Approver,
  client: Client,
  request: ConsentForm["request"],
): Promise<Response | null> {
  const { caller, standing } = approver;
  const sessionId = caller.holder.kind === "session" ? caller.holder.id : null;
  const scopes = grantable(approver, request.scopes);
  if (scopes.length === 0 && sessionId === null) throw failed("member_lacks_scopes");
  const organization = scopes.length > 0 && (await organizationNameOf(c, approver));
  if (!organization) return null;
  const form: ConsentForm = {
    format: 1,
    request,
    organizationId: caller.organizationId,
    sessionId,
    member: approver.member && { ...approver.member, generation: standing.generation },
    scopes,
    expiresAt: Date.now() + LIFE_MS,
  };
  const sealed = await seal(runtimeOf(c).config.secrets, BINDING, form);
  // A team has only one organization, so a member is not offered another.
  return consentPage(c, { client, request, organization, scopes, sealed, maySwitch: !approver.member });
}

/** The person to whom the form was shown, if they are still here, and with the same session or connection. */
async function approverOf(c: AppContext, { organizationId, sessionId, member }: ConsentForm): Promise<Approver> {
  const current = await memberOf(c);
  if (member && (current?.teamId !== member.teamId || current.accountId !== member.accountId)) {
    throw failed("account_changed");
  }
  if (sessionId !== null) {
    const approver = await findSessionApprover(c, organizationId);
    if (approver?.caller.holder.kind === "session" && approver.caller.holder.id === sessionId) return approver;
    throw failed("session_ended");
  }
  const approver = await findApprover(c);
  const isSame = approver?.caller.organizationId === organizationId;
  if (isSame && approver.standing.generation === member?.generation) return approver;
  throw failed("connection_changed");
}

export async function openConsent(c: AppContext, sealed: string): Promise<{ form: ConsentForm; approver: Approver }> {
  const opened = await open<ConsentForm>(runtimeOf(c).config.secrets, BINDING, sealed);
  if (!opened.ok || Date.now() >= opened.value.expiresAt) throw failed("request_expired");
  const form = opened.value;
  const approver = await approverOf(c, form);
  // A member's scopes may have been narrowed since the page was shown.
  if (grantable(approver, form.scopes).length < form.scopes.length) throw failed("request_expired");
  return { form, approver };
}
