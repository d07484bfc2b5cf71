import type { Client } from "../grants/clients.ts";
import type { Reach } from "../grants/grant.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { open, seal } from "../platform/sealing.ts";
import { MINUTE } from "../time.ts";
import { type Approver, findApprover, grantable, organizationNameOf } from "./approver.ts";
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

/** All that the page showed, and to which session. Being sealed and bound so, it is also the form's CSRF token. */
export interface ConsentForm {
  format: 1;
  request: AuthorizationRequest | DeviceRequest;
  organizationId: string;
  sessionId: string;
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
  const runtime = runtimeOf(c);
  const scopes = grantable(approver, request.scopes);
  const organization = scopes.length > 0 && (await organizationNameOf(runtime, approver));
  if (!organization) return null;
  const { organizationId, holder } = approver.session;
  const expiresAt = Date.now() + LIFE_MS;
  const form: ConsentForm = { format: 1, request, organizationId, sessionId: holder.id, scopes, expiresAt };
  const sealed = await seal(runtime.config.secrets, BINDING, form);
  return consentPage(c, { client, request, organization, scopes, sealed });
}

/** Opens a submitted form, which counts only in the session that it was shown to, and while that one lasts. */
export async function openConsent(c: AppContext, sealed: string): Promise<{ form: ConsentForm; approver: Approver }> {
  const opened = await open<ConsentForm>(runtimeOf(c).config.secrets, BINDING, sealed);
  if (!opened.ok || Date.now() >= opened.value.expiresAt) throw failed("request_expired");
  const form = opened.value;
  const approver = await findApprover(c, form.organizationId);
  if (approver?.session.holder.id !== form.sessionId) throw failed("session_ended");
  // A manager's scopes may have been narrowed since the page was shown.
  if (grantable(approver, form.scopes).length < form.scopes.length) throw failed("request_expired");
  return { form, approver };
}
