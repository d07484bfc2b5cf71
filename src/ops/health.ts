import { issuerKeys } from "../access/issuer-keys.ts";
import { type Config, configIn } from "../config.ts";
import { storageFaultOf, toEdgeError } from "../errors.ts";
import { storedKeys } from "../grants/signing-keys.ts";
import { type AppContext, settingsIn } from "../http/context.ts";
import type { Env } from "../platform/env.ts";
import { askNotes } from "../platform/notes.ts";
import { keyIdOf, wrongSecret } from "../platform/sealing.ts";
import { SECOND, withDeadline } from "../time.ts";
import { hasNotesTable } from "../vault/note-rows.ts";
import { keyIdsInUse, tryWriting } from "../vault/rows.ts";
import { VERSION } from "../version.ts";

export type Check = { status: "ok"; warning?: string } | { status: "failed"; message: string; kind?: "quota" };

const OVER_QUOTA =
  "A quota at Cloudflare is used up. Daily ones start again at 00:00 UTC; the paid plan raises them all.";

const NOT_MIGRATED =
  "A migration is missing, so connections cannot be found by name and failing deliveries are not counted. Run: npm run deploy.";

async function check(probe: () => Promise<unknown>, otherwise: string): Promise<Check> {
  try {
    await withDeadline(5 * SECOND, probe());
    return { status: "ok" };
  } catch (thrown) {
    if (storageFaultOf(thrown) === "quota") return { status: "failed", message: OVER_QUOTA, kind: "quota" };
    const { code, message } = toEdgeError(thrown);
    return { status: "failed", message: code === "misconfigured" ? message : otherwise };
  }
}

async function probeDatabase(env: Env, config: Config | undefined): Promise<void> {
  const [inUse] = await Promise.all([keyIdsInUse(env), tryWriting(env)]);
  if (config?.agentAccess) inUse.push(...(await storedKeys(env)).map(({ keyId }) => keyId));
  const known = await Promise.all(config?.secrets.map(keyIdOf) ?? inUse);
  if (inUse.some((keyId) => !known.includes(keyId))) throw wrongSecret();
}

async function checkIssuer(config: Config | undefined): Promise<{ jwks?: Check }> {
  if (!config?.agentAccess || !config.externalIssuer) return {};
  const { fault } = await issuerKeys(config.externalIssuer.url, { latest: true });
  return { jwks: fault ? { status: "failed", message: fault } : { status: "ok" } };
}

export function health(c: AppContext): Response {
  return c.json({ status: "ok", version: VERSION });
}

export async function readiness(c: AppContext): Promise<Response> {
  const { env } = c;
  const parsed = settingsIn(c);
  const { config } = parsed;
  const [settings, database, objects, issuer, hasNotes] = await Promise.all([
    check(async () => configIn(parsed), ""),
    check(() => probeDatabase(env, config), "D1 does not answer."),
    check(() => askNotes(env, "health:probe", (stub) => stub.probe()), "The Durable Objects do not answer."),
    checkIssuer(config),
    hasNotesTable(env).catch(() => true),
  ]);
  const warning = config?.timeZoneProblem;
  const checks = {
    settings: { ...settings, ...(warning && { warning }) },
    database: { ...database, ...(database.status === "ok" && !hasNotes && { warning: NOT_MIGRATED }) },
    objects,
    ...issuer,
  };
  const ready = Object.values(checks).every(({ status }) => status === "ok");
  return c.json({ status: ready ? "ready" : "degraded", version: VERSION, checks }, ready ? 200 : 503);
}
