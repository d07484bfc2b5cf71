import type { Runtime } from "../platform/env.ts";
import { keyIdOf, open, seal } from "../platform/sealing.ts";
import { isReachable, refreshTokens, revokeToken } from "../qentrah/oauth.ts";
import { kindOf, log } from "../telemetry/log.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { flushSoon } from "../telemetry/totals.ts";
import { sleep } from "../time.ts";
import type { Ports, SealedConnection } from "./ports.ts";
import { mirrorOf } from "./rows.ts";
import type { Connection } from "./rules/connection.ts";
import { userHasOthers } from "./users.ts";
import { postEvent } from "./webhook.ts";

const KEY = "connection";

/** The real world of an organization's object: its storage, D1, Qentrah and the webhook. */
export function objectPorts(runtime: Runtime, storage: DurableObjectStorage, organizationId: string): Ports {
  const { env, config, ctx } = runtime;
  const { secrets, qentrah, webhook } = config;
  const binding = { purpose: "connection", subject: organizationId };
  const logOwn: Ports["log"] = (level, event, fields) => log(level, event, { organizationId, ...fields });
  return {
    sessionMs: config.sessionMs,
    now: () => Date.now(),
    random: Math.random,
    log: logOwn,
    defer: (work) =>
      ctx.waitUntil(work.catch((thrown) => logOwn("warn", "background.failed", { kind: kindOf(thrown) }))),
    wakeAt: (time) => storage.setAlarm(time),
    seal: async (state) => ({
      version: state.version,
      keyId: await keyIdOf(secrets[0]),
      sealed: await seal(secrets, binding, state),
    }),
    open: (copy) => open<Connection>(secrets, binding, copy.sealed),
    local: {
      read: async () => storage.kv.get<SealedConnection>(KEY) ?? null,
      async write(copy) {
        // A pending write holds back everything outgoing, so the D1 write gets a turn to leave first.
        await sleep(0);
        storage.kv.put(KEY, copy);
        await storage.sync();
      },
      erase: () => storage.deleteAll(),
    },
    mirror: mirrorOf(env, organizationId),
    userHasOthers: (user) => userHasOthers(env, user, organizationId),
    isReachable: () => isReachable(qentrah),
    async refresh(refreshToken, type) {
      const started = Date.now();
      const outcome = await refreshTokens(qentrah, refreshToken);
      const meter = meterOf(config);
      if (meter) {
        const result = outcome.kind === "issued" ? "success" : outcome.kind;
        meter.count("token_refresh_attempts_total", { type, result });
        meter.observe("token_refresh_duration_seconds", { type }, Date.now() - started);
        flushSoon(runtime);
      }
      return outcome;
    },
    async revoke(refreshToken) {
      if (!(await revokeToken(qentrah, refreshToken))) logOwn("warn", "revocation.failed");
    },
    deliver:
      webhook &&
      (async (delivery) => {
        const status = await postEvent(webhook, delivery);
        const delivered = status >= 200 && status < 300;
        if (!delivered) logOwn("warn", "webhook.failed", { id: delivery.id, status, attempt: delivery.attempts + 1 });
        return delivered;
      }),
  };
}
