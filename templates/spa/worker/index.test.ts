import { applyD1Migrations, type D1Migration } from "cloudflare:test";
import { env, exports } from "cloudflare:workers";
import { workspaceFor } from "qentrah-edge";
import { connect } from "qentrah-edge/testing";
import { beforeAll, expect, test } from "vitest";
import type { Env as WorkerEnv } from "./index.ts";

declare global {
  namespace Cloudflare {
    interface Env extends WorkerEnv {
      MIGRATIONS: D1Migration[];
    }
    interface GlobalProps {
      mainModule: typeof import("./index.ts");
    }
  }
}

beforeAll(() => applyD1Migrations(env.DB, env.MIGRATIONS));

test("the summary counts an organization's active clients, until Qentrah revokes the connection", async () => {
  const { organizationId, fetch, sandbox } = await connect(exports.default, { clients: 0 });
  await sandbox.addRecord(organizationId, "clients", { name: "Made-up buyer", status: "active" });
  await sandbox.addRecord(organizationId, "clients", { name: "Made-up tenant", status: "inactive" });
  expect(await (await fetch("/api/summary")).json()).toEqual({ organizationId, activeClients: 1, partial: false });

  await sandbox.setConnection(organizationId, "revoked");
  // The summary may come from the cache. Qentrah tells of a revocation only when a call reaches it.
  await fetch("/api/qentrah/me");
  expect(await (await fetch("/api/summary")).json()).toMatchObject({ action: "reconnect" });
});

test("code with no caller, such as a cron, reads a connected organization", async () => {
  const { organizationId } = await connect(exports.default, { clients: 2 });
  const { data } = await workspaceFor(env, organizationId).listClients();
  expect(data).toHaveLength(2);
});
