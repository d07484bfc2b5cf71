import { KIB } from "../bytes.ts";
import { EdgeError } from "../errors.ts";
import { checkMetadata, informationOf, PERSON_GRANTS, supportedPartOf } from "../grants/client-metadata.ts";
import { createClient } from "../grants/clients.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { readJsonBody } from "../http/json-body.ts";
import { limitRate } from "../http/limits.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { OAuthError, resultOf } from "./errors.ts";
import { spendQuota } from "./quotas.ts";

const MAX_STORED_BYTES = 4 * KIB;

async function admit(c: AppContext): Promise<Response> {
  await limitRate(c, "register", c.env.REGISTER_LIMITER);
  const body = await readJsonBody(c.req.raw).catch((thrown: unknown) => {
    const isMalformed = thrown instanceof EdgeError && thrown.code === "invalid_request";
    throw isMalformed ? new OAuthError("invalid_client_metadata", thrown.message) : thrown;
  });
  const { config } = runtimeOf(c);
  const checked = checkMetadata(config, supportedPartOf(config, body ?? {}), PERSON_GRANTS);
  if (!checked.ok) {
    const code = checked.field === "redirect_uris" ? "invalid_redirect_uri" : "invalid_client_metadata";
    throw new OAuthError(code, checked.message);
  }
  const { metadata } = checked;
  if (new TextEncoder().encode(JSON.stringify(metadata)).length > MAX_STORED_BYTES) {
    throw new OAuthError("invalid_client_metadata", "redirect_uris, logo_uri and the rest must fit in 4 KiB together.");
  }
  await spendQuota(c, "registrations");
  const { client, secret } = await createClient(c.env, { source: "registration", metadata, organizations: [] });
  return c.json(informationOf(client, secret), 201);
}

/** RFC 7591. */
export async function register(c: AppContext): Promise<Response> {
  const meter = meterOf(runtimeOf(c).config);
  try {
    const response = await admit(c);
    meter?.count("dcr_registrations_total", { result: "success" });
    return response;
  } catch (thrown) {
    meter?.count("dcr_registrations_total", { result: resultOf(thrown) });
    throw thrown;
  }
}
