import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { vi } from "vitest";
import { GrantTables } from "../../src/grants/object-tables.ts";
import { open, seal } from "../../src/platform/sealing.ts";
import { configureAgents, read } from "../support/agents.ts";
import { admin, advance, newBrowser, objectOf, resetObject, restoreRow, rowOf, SETTINGS } from "../support/edge.ts";
import sample from "./format-1.json";

const secrets = [SETTINGS.SESSION_SECRET];
const bindingOf = (row) => ({ purpose: "connection", subject: row.organization_id });
const contentOf = async (row) => (await open(secrets, bindingOf(row), row.sealed)).value;

function shapedLike(model, value) {
  if (!model || !value || typeof model !== "object") return value;
  if (Array.isArray(model)) return value.map((item) => shapedLike(model[0], item));
  return Object.fromEntries(Object.keys(model).map((key) => [key, shapedLike(model[key], value[key])]));
}

/** Leaves a live connection in D1 alone, with only the members that the sample from release 0.1.0 has. */
export async function storeAsReleased(organization, tokens = {}) {
  const row = await rowOf(organization);
  const state = shapedLike(await contentOf(sample.row), await contentOf(row));
  const sealed = await seal(secrets, bindingOf(row), { ...state, tokens: { ...state.tokens, ...tokens } });
  await resetObject(organization, { wipe: true });
  await restoreRow({ ...row, sealed });
}

/** Puts a sample in place. Its keys are unknown to the sandbox, so `sent` stands in for Qentrah and notes each bearer. */
export async function restoreSample(released, name, settings) {
  const { row, teamId, people, grants, tokens } = released[name];
  const id = row.organization_id;
  configureAgents({ QENTRAH_CONNECT: "oauth api_key", ...settings });
  // Each restore is a minute later, so that no lease of an earlier test serves.
  released.at += 60_000;
  advance(released.at - Date.now());
  await resetObject(id, { wipe: true });
  await restoreRow(row);
  const listing = env.DB.prepare("INSERT OR REPLACE INTO connection_teams VALUES (?, ?, ?)");
  if (teamId) await listing.bind(id, teamId, row.version).run();
  await runInDurableObject(objectOf(id), (_, { storage }) => {
    const tokensOf = (grant) => tokens.filter(({ grantId }) => grantId === grant.id);
    for (const grant of grants) new GrantTables(storage).save(grant, tokensOf(grant), Date.now());
  });
  const sent = [];
  vi.spyOn(globalThis, "fetch").mockImplementation(async (_, { headers }) => {
    sent.push(new Headers(headers).get("Authorization")?.slice(7));
    return Response.json({ organizationId: id, scopes: ["organization:read"], appName: "Made-up" });
  });
  const browserOf = (who) =>
    Object.assign(newBrowser(), { cookies: new Map([["__Host-qentrah_session", people[who].cookie]]) });
  const outcomesOf = async (who) => [await browserOf(who).outcome(), await read(people[who].token)];
  const overview = async () => (await admin(`/connections/${id}`)).body;
  return { ...released[name], id, sent, browserOf, outcomesOf, overview };
}
