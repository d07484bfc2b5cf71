import { expect, test } from "vitest";
import { organizationsOfTeam } from "../../src/vault/rows.ts";
import { configureAgents, register } from "../support/agents.ts";
import { admin, captureLogs, currentEnv, newBrowser, probes, resetObject, sandbox, throwing } from "../support/edge.ts";

const BOUND = "made_up_bound_value";

test("no value that is bound to a failed query reaches a log or an answer", async () => {
  configureAgents();
  probes.beforeQuery = throwing("D1_ERROR: something failed");
  const { users, organizations } = await sandbox.createTenant();
  // drizzle's own error does quote them.
  await expect(organizationsOfTeam(currentEnv(), BOUND)).rejects.toThrow(BOUND);

  const logs = captureLogs();
  const answers = [
    await register({ client_name: BOUND }),
    await admin(`/clients/${BOUND}`),
    await admin(`/connections?cursor=${BOUND}`),
  ];
  expect(answers.map(({ status }) => status)).toEqual([503, 503, 503]);
  // The connection's own write binds its sealed value.
  await newBrowser().authorize(users[0], organizations[0]);
  await expect.poll(() => logs.join()).toContain("database.failed");
  expect(logs.join() + JSON.stringify(answers)).not.toMatch(new RegExp(`${BOUND}|Failed query|params|eyJhbGci`));
  await resetObject(organizations[0], { wipe: true });
});
