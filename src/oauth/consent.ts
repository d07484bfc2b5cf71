import { saveGrant } from "../access/approvals.ts";
import { readingPartOf } from "../grants/audiences.ts";
import { type Client, findClient, nameOf } from "../grants/clients.ts";
import { grantIdOf, newCredential } from "../grants/credentials.ts";
import { decideDeviceCode, findDeviceCode } from "../grants/device-codes.ts";
import { type PersonGrant, type Token, targetOf } from "../grants/grant.ts";
import { askGrants } from "../grants/role.ts";
import { publishedKeys } from "../grants/signing-keys.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";
import { limitRate } from "../http/limits.ts";
import { digest } from "../platform/sealing.ts";
import { MINUTE } from "../time.ts";
import type { Approver } from "./approver.ts";
import { type AuthorizationRequest, checkRecipient } from "./authorization-request.ts";
import { signInFor } from "./authorize.ts";
import { keepDocument } from "./client-documents.ts";
import { type ConsentForm, type DeviceRequest, openConsent } from "./consent-form.ts";
import { returnPathOf } from "./device.ts";
import { failed } from "./failures.ts";
import { type DeviceOutcome, deviceOutcomePage } from "./pages/device-outcome-page.ts";
import { readForm, required } from "./parameters.ts";
import { countAuthorization, replyTo } from "./replies.ts";
import { signIn } from "./sign-in.ts";

const CODE_MS = 5 * MINUTE;
const DECISIONS = ["allow", "read", "deny", "switch"] as const;

interface Submission {
  form: ConsentForm;
  approver: Approver;
  decision: (typeof DECISIONS)[number];
}

/** The same person making the same decision on a code again, by a second click or after a failure, means the same grant. */
async function grantIdFor({ form, approver }: Submission, codeHash: string): Promise<string> {
  const decision = JSON.stringify([approver.subject, approver.member, form.scopes, codeHash]);
  return grantIdOf(form.organizationId, await digest(decision));
}

/** Stores the grant with the code that will open it. `false` if the client is gone or the code is another's. */
async function approve(
  c: AppContext,
  submission: Submission,
  client: Client,
  code: Pick<Token, "kind" | "hash" | "expiresAt" | "request">,
): Promise<boolean> {
  const runtime = runtimeOf(c);
  const { form, approver } = submission;
  const { organizationId, scopes, request } = form;
  const { generation, consentedAt, expiresAt } = approver.standing;
  // The first key is made now, when a failure does not yet cost the client its code.
  if (scopes.includes("openid")) await publishedKeys(runtime);
  const target = targetOf(request.audience);
  const grant: PersonGrant = {
    type: "person",
    id: await grantIdFor(submission, code.hash),
    clientId: client.id,
    clientName: nameOf(client),
    clientSecretHash: client.secretHash,
    refreshable: client.metadata.grant_types.includes("refresh_token"),
    subject: approver.subject,
    member: approver.member,
    scopes,
    consent: { generation, consentedAt, expiresAt },
    everywhere: target.everywhere,
    serial: 0,
    redeemed: null,
    createdAt: Date.now(),
    expiresAt: code.expiresAt,
  };
  const token = { ...code, ...target, grantId: grant.id, serial: 0, scopes, issuedAt: Date.now() };
  return saveGrant(runtime, organizationId, grant, token);
}

async function decideCode(c: AppContext, submission: Submission, request: AuthorizationRequest): Promise<Response> {
  const { client, redirectUri } = await checkRecipient(runtimeOf(c), request.clientId, request.redirectUri);
  const { decision, form } = submission;
  if (decision === "switch") return signInFor(c, client, request);
  if (decision === "deny") return replyTo(c, request, failed("denied"));
  await keepDocument(c.env, client);
  const code = await newCredential(runtimeOf(c).config, "code", form.organizationId);
  const approved = await approve(c, submission, client, {
    kind: "code",
    hash: await digest(code),
    expiresAt: Date.now() + CODE_MS,
    request: { redirectUri, challenge: request.challenge, nonce: request.nonce },
  });
  if (!approved) throw failed("unknown_client");
  return replyTo(c, request, { code });
}

/** What has become of a code that was decided before: by a first click, in another tab or by another person. */
async function outcomeOf(c: AppContext, submission: Submission, hash: string): Promise<DeviceOutcome> {
  const { status, organizationId } = (await findDeviceCode(c.env, "hash", hash)) ?? {};
  const { decision } = submission;
  if (status === "denied") return decision === "deny" ? "denied" : "denied_elsewhere";
  if (status !== "allowed" || !organizationId) throw failed("request_expired");
  const grantId = await askGrants(c.env, organizationId, (stub) => stub.grantOfCode(hash));
  if (grantId === null) return "ended";
  const isApproval = decision === "allow" || decision === "read";
  return isApproval && grantId === (await grantIdFor(submission, hash)) ? "allowed" : "allowed_elsewhere";
}

async function decideDevice(c: AppContext, submission: Submission, request: DeviceRequest): Promise<Response> {
  const { hash } = request;
  const [client, code] = await Promise.all([findClient(c.env, request.clientId), findDeviceCode(c.env, "hash", hash)]);
  if (!client) throw failed("unknown_client");
  const { decision, form } = submission;
  if (code?.status === "pending" && Date.now() < code.expiresAt) {
    if (decision === "switch") return signIn(c, returnPathOf(request.userCode));
    const status = decision === "deny" ? "denied" : "allowed";
    // A grant that loses to another decision can never be opened, and expires with the code.
    const first = { kind: "device", hash, expiresAt: code.expiresAt } as const;
    if (status === "denied" || (await approve(c, submission, client, first))) {
      const isFirst = await decideDeviceCode(c.env, hash, { status, organizationId: form.organizationId });
      if (isFirst) {
        countAuthorization(c, "device_code", status === "allowed" ? "success" : "access_denied");
        return deviceOutcomePage(c, status);
      }
    }
  }
  return deviceOutcomePage(c, await outcomeOf(c, submission, hash));
}

/** Takes the consent page's form. The session, the client and the redirect URI are checked again for any decision. */
export async function consent(c: AppContext): Promise<Response> {
  if (c.req.header("Origin") !== runtimeOf(c).config.appUrl) {
    throw failed("foreign_decision");
  }
  await limitRate(c, "authorize");
  const fields = await readForm(c);
  const decision = DECISIONS.find((known) => known === required(fields, "decision"));
  if (!decision) throw failed("wrong_decision");
  const { form, approver } = await openConsent(c, required(fields, "consent"));
  const scopes = decision === "read" ? readingPartOf(form.scopes) : form.scopes;
  if (!scopes || (decision === "switch" && form.sessionId === null)) throw failed("wrong_decision");
  const submission = { form: { ...form, scopes }, approver, decision };
  const { request, organizationId } = form;
  note(c, { organizationId, clientId: request.clientId, decision });
  return request.kind === "code" ? decideCode(c, submission, request) : decideDevice(c, submission, request);
}
