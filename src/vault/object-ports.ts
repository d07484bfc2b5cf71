import type { Runtime } from "../platform/env.ts";
import { keyIdOf, open, seal } from "../platform/sealing.ts";
import { isReachable, refreshTokens, revokeToken } from "../qentrah/oauth.ts";
import { causeOf, log } from "../telemetry/log.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { flushSoon, noteConnectionWrite } from "../telemetry/totals.ts";
import { SECOND, sleep, withDeadline } from "../time.ts";
import type { Ports, SealedConnection } from "./ports.ts";
import { mirrorOf } from "./rows.ts";
import type { StoredConnection } from "./rules/upgrade.ts";
import { termsOf } from "./terms.ts";
import type { OtherOrganizations } from "./users.ts";

const KEY = "connection";

/** The organization's object, as the vault uses it. */
export interface Home extends Pick<Ports, "organizationId" | "approvals" | "confirm" | "wakeAt" | "changed"> {
  storage: DurableObjectStorage;
  otherOrganizations: OtherOrganizations;
}

/** Connects the keeper to the object's storage, D1 and Qentrah. */
export function objectPorts(runtime: Runtime, { storage, otherOrganizations, ...given }: Home): Ports {
  const { organizationId } = given;
  const { env, config, ctx } = runtime;
  const { secrets, qentrah, webhook } = config;
  const binding = { purpose: "connection", subject: organizationId };
  const logOwn: Ports["log"] = (level, event, fields) => log(level, event, { organizationId, ...fields });
  const mirror = mirrorOf(env, organizationId);
  const counted = (): void => {
    if (!meterOf(config)) return;
    noteConnectionWrite();
    flushSoon(runtime, "object");
  };
  return {
    ...given,
    terms: termsOf(config),
    now: () => Date.now(),
    random: Math.random,
    log: logOwn,
    defer: (work) => ctx.waitUntil(work.catch((thrown) => logOwn("warn", "background.failed", causeOf(thrown)))),
    waitBriefly: (work) =>
      withDeadline(SECOND, work).then(
        () => {},
        () => {},
      ),
    seal: async (state) => ({
      version: state.version,
      keyId: await keyIdOf(secrets[0]),
      sealed: await seal(secrets, binding, state),
    }),
    open: (copy) => open<StoredConnection>(secrets, binding, copy.sealed),
    local: {
      read: async () => storage.kv.get<SealedConnection>(KEY) ?? null,
      async write(copy) {
        // The platform holds back an object's requests while it has a write pending, so let the D1 write leave first.
        await sleep(0);
        storage.kv.put(KEY, copy);
        await storage.sync();
      },
      erase: () => storage.deleteAll(),
    },
    mirror: {
      read: mirror.read,
      write: (copy, state) => mirror.write(copy, state).then(counted),
      erase: (version) => mirror.erase(version).then(counted),
    },
    userHasOthers: (user) => otherOrganizations.hasOthers(user),
    userIsAlone: (user) => otherOrganizations.isAlone(user),
    isReachable: () => isReachable(qentrah),
    async refresh(refreshToken, type) {
      const started = Date.now();
      const outcome = await refreshTokens(qentrah, refreshToken);
      const meter = meterOf(config);
      if (meter) {
        const result = outcome.kind === "issued" ? "success" : outcome.kind;
        meter.count("token_refresh_attempts_total", { type, result });
        meter.observe("token_refresh_duration_seconds", { type }, Date.now() - started);
        flushSoon(runtime, "object");
      }
      return outcome;
    },
    async revoke(refreshToken) {
      if (!(await revokeToken(qentrah, refreshToken))) logOwn("warn", "revocation.failed");
    },
    hasWebhook: webhook !== undefined,
  };
}
