import { Hono } from "hono";
import { admitMembers, createApp, requireOrganization } from "../../src/index.ts";
import { admin, sandbox, seen } from "./edge.ts";
import { visitorOf } from "./host-app.ts";

let teams = 0;

/** A browser at a partner's app, which says that `browser.member` is signed in. It may be a function. */
export function visitor(member) {
  const app = new Hono()
    .use(
      admitMembers(async () => {
        browser.asked += 1;
        return typeof browser.member === "function" ? browser.member() : browser.member;
      }),
    )
    .route("/", createApp({ onConnected: (connected) => void browser.connected.push(connected) }))
    .get("/plain", (c) => c.text("plain"))
    .use("/report/*", requireOrganization())
    .get("/report/clients", async (c) => c.json(await c.var.qentrah.workspace.listClients({ limit: 500 })))
    .all("/report", requireOrganization(), (c) => c.json({ ...c.var.qentrah, workspace: undefined }));
  const browser = Object.assign(visitorOf(app), { member, asked: 0, connected: [] });
  return browser;
}

/** A team that has connected nothing yet. `person` gives a browser of another of its people. */
export function newTeam() {
  const teamId = `team ${++teams} ${crypto.randomUUID()}`;
  const person = (accountId, more) => visitor({ teamId, accountId, ...more });
  return { teamId, person, manager: person("manager", { manages: true }), member: person("member") };
}

export async function newTenant() {
  const { users, organizations } = await sandbox.createTenant({ clients: 1, organizations: 2 });
  return { user: users[0], organization: organizations[0], other: organizations[1] };
}

export async function connectedTeam() {
  const [team, tenant] = [newTeam(), await newTenant()];
  await team.manager.authorize(tenant.user, tenant.organization);
  return { ...team, ...tenant };
}

export const overview = async (organization) => (await admin(`/connections/${organization}`)).body;
export const disconnect = (browser) => browser.outcome("/api/auth/qentrah/disconnect", { method: "POST" });

/** The bearer that Qentrah is sent when this browser reads, or else the error. */
export async function bearerOf(browser, organization) {
  const outcome = await browser.outcome("/api/qentrah/me");
  return outcome === "ok" ? (await seen(organization, "api")).at(-1).headers.authorization.slice(7) : outcome;
}
