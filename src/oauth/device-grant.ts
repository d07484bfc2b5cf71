import { EdgeError } from "../errors.ts";
import { DEVICE_GRANT } from "../grants/client-metadata.ts";
import { isApproved } from "../grants/clients.ts";
import { addDeviceCode, type DeviceCode, findDeviceCode } from "../grants/device-codes.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { limitRate } from "../http/limits.ts";
import { CACHE_BYTES } from "../platform/budgets.ts";
import { IsolateCache } from "../platform/isolate-cache.ts";
import { digest, randomText } from "../platform/sealing.ts";
import { MINUTE, SECOND } from "../time.ts";
import { authenticate, presentedIn, verified } from "./client-authentication.ts";
import { currentClient, keepDocument } from "./client-documents.ts";
import { OAuthError } from "./errors.ts";
import { audienceIn, reachIn, readForm, required, requireGrantType, scopesIn } from "./parameters.ts";
import { PATHS } from "./paths.ts";
import { spendQuota } from "./quotas.ts";
import { invalidGrant, redeem, seconds, type TokenResponse } from "./redeem.ts";
import { newUserCode } from "./user-codes.ts";

const LIFE_MS = 10 * MINUTE;
const INTERVAL_SECONDS = 5;
/** The network may bring two well-spaced polls a little closer together. */
const JITTER_MS = SECOND;
const TRIES = 3;

type Polling = Pick<DeviceCode, "intervalSeconds" | "polledAt">;

/** Kept in memory. Writing a row for each poll would let a stranger use up D1's daily quota. */
const polls = new IsolateCache<Polling>(CACHE_BYTES.devicePolls);

/** RFC 8628 section 3.1. */
export async function deviceAuthorization(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  await limitRate(c, "device");
  const form = await readForm(c);
  const presented = await presentedIn(c, form);
  const client = verified(presented, await currentClient(runtime, presented.id));
  requireGrantType(client, DEVICE_GRANT);
  const deviceCode = `qe1d_${randomText(32)}`;
  const pending: Omit<DeviceCode, "userCodeHash"> = {
    hash: await digest(deviceCode),
    clientId: client.id,
    scopes: scopesIn(form, runtime.config, client),
    resource: reachIn(form, runtime.config),
    status: "pending",
    organizationId: null,
    intervalSeconds: INTERVAL_SECONDS,
    polledAt: 0,
    expiresAt: Date.now() + LIFE_MS,
  };
  // The daily quotas are for strangers, so they do not apply to an approved client that has sent its secret.
  if (!(client.secretHash && isApproved(client))) await spendQuota(c, "device codes", client);
  await keepDocument(c.env, client);
  const address = runtime.config.appUrl + PATHS.device;
  for (let tried = 0; tried < TRIES; tried++) {
    const userCode = newUserCode();
    if (!(await addDeviceCode(c.env, { ...pending, userCodeHash: await digest(userCode) }))) continue;
    return c.json({
      device_code: deviceCode,
      user_code: userCode,
      verification_uri: address,
      verification_uri_complete: `${address}?user_code=${userCode}`,
      expires_in: seconds(LIFE_MS),
      interval: INTERVAL_SECONDS,
    });
  }
  throw new EdgeError("unavailable");
}

/** RFC 8628 section 3.5. */
export async function deviceCodeGrant(c: AppContext, form: URLSearchParams): Promise<TokenResponse> {
  const client = await authenticate(c, form);
  requireGrantType(client, DEVICE_GRANT);
  const audience = audienceIn(form, runtimeOf(c).config);
  const deviceCode = required(form, "device_code");
  const hash = await digest(deviceCode);
  const code = await findDeviceCode(c.env, "hash", hash);
  if (code?.clientId !== client.id) throw invalidGrant();
  if (Date.now() >= code.expiresAt) throw new OAuthError("expired_token", "The device code has expired. Start again.");
  if (code.status === "denied") throw new OAuthError("access_denied", "The person denied the request.");
  if (code.status === "allowed") {
    const { id, secretHash } = client;
    return redeem(c, code.organizationId, deviceCode, { kind: "device", client: { id, secretHash }, audience });
  }

  const { polledAt, intervalSeconds } = polls.get(hash) ?? code;
  const isEarly = Date.now() - polledAt < intervalSeconds * SECOND - JITTER_MS;
  if (isEarly) await limitRate(c, "device");
  const next = { polledAt: Date.now(), intervalSeconds: intervalSeconds + (isEarly ? INTERVAL_SECONDS : 0) };
  polls.set(hash, next, code.expiresAt, 0);
  if (isEarly) throw new OAuthError("slow_down", "Wait 5 seconds longer between polls.");
  throw new OAuthError("authorization_pending", "The person has not decided yet.");
}
