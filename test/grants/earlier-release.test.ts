import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { digest, randomText } from "../../src/platform/sealing.ts";
import { DAY, SECOND } from "../../src/time.ts";
import {
  API,
  approved,
  configureAgents,
  MCP,
  newApp,
  outcomeOf,
  reachOf,
  read,
  useAgentAccess,
  withBearer,
} from "../support/agents.ts";
import { admin, advance, objectOf, resetObject, SETTINGS } from "../support/edge.ts";

useAgentAccess();

/** Refreshes as a Worker of release 0.1.0 does: its tokens have no MAC, and it seals no successor. */
async function refreshedAsBefore({ app, organization }, refreshToken) {
  const [access_token, refresh_token] = ["qe1a", "qe1r"].map((kind) => `${kind}_${randomText(32)}_${organization}`);
  const { value } = await objectOf(organization).redeem({
    kind: "refresh",
    hash: await digest(refreshToken),
    client: { id: app.id, secretHash: null },
    successors: { access: await digest(access_token), refresh: await digest(refresh_token) },
  });
  return { value, access_token, refresh_token };
}

test("its tokens go on working at their one resource, and a busy one does not use up its address", async () => {
  const context = await approved({ resource: API });
  const { app, organization } = context;
  const old = await refreshedAsBefore(context, context.tokens.refresh_token);
  const records = await runInDurableObject(objectOf(organization), (_, { storage }) =>
    storage.sql.exec("SELECT record FROM grants UNION SELECT record FROM tokens").toArray(),
  );
  expect(JSON.stringify(records)).not.toMatch(/everywhere|successor|shares/);
  let counted = 0;
  configureAgents({ RATE_LIMITER: { limit: async () => ({ success: ++counted < 2 }) } });
  const headers = { "CF-Connecting-IP": "192.0.2.7" };
  for (let n = 0; n < 3; n++) expect(await outcomeOf(withBearer(old.access_token, undefined, { headers }))).toBe("ok");
  expect(await outcomeOf(app.refresh(old.refresh_token, { resource: MCP }))).toBe("invalid_target");
  const next = (await app.refresh(old.refresh_token)).body;
  expect([await reachOf(old.access_token), await reachOf(next.access_token)]).toEqual([
    [true, false],
    [true, false],
  ]);
});

test("where either Worker cannot share a successor, a race is refused and ends nothing", async () => {
  const context = await approved();
  const { app, tokens } = context;
  advance(0);
  const second = await refreshedAsBefore(context, tokens.refresh_token);
  advance(10 * SECOND);
  expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("invalid_grant");
  const third = (await app.refresh(second.refresh_token)).body;
  expect((await refreshedAsBefore(context, second.refresh_token)).value).toBe("invalid_grant");
  expect(await read(third.access_token)).toBe("ok");
});

test("its unfinished registrations are kept 30 days too", async () => {
  const { id } = await newApp();
  await env.DB.prepare("UPDATE oauth_clients SET expires_at = created_at + ? WHERE id = ?").bind(DAY, id).run();
  for (const [days, status] of [
    [2, 200],
    [28, 404],
  ]) {
    advance(days * DAY);
    await admin("/sweep", { method: "POST" });
    expect((await admin(`/clients/${id}`)).status).toBe(status);
  }
});

test("tokens outlive the secret of their MAC", async () => {
  const { app, tokens, organization } = await approved();
  const SESSION_SECRET = "another-made-up-secret-for-the-tests";
  configureAgents({ SESSION_SECRET, SESSION_SECRET_PREVIOUS: SETTINGS.SESSION_SECRET });
  await resetObject(organization);
  await admin(`/connections/${organization}/reconcile`, { method: "POST" });
  configureAgents({ SESSION_SECRET });
  await resetObject(organization);
  expect(await read(tokens.access_token)).toBe("ok");
  expect(await outcomeOf(app.refresh(tokens.refresh_token))).toBe("ok");
});
