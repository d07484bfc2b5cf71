import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Deployment } from "../support/deployment.ts";

/* Uses a running Worker that has the Better Auth of `init --teams`. The benchmark shares this. */

const MIGRATIONS = "templates/teams/migrations";

export async function migrateProject({ miniflare }: Deployment): Promise<void> {
  const database = await miniflare.getD1Database("DB");
  for (const name of readdirSync(MIGRATIONS).filter((file) => file.endsWith(".sql"))) {
    const statements = readFileSync(join(MIGRATIONS, name), "utf8").split("--> statement-breakpoint");
    await database.batch(statements.map((sql) => database.prepare(sql)));
  }
}

export interface Person {
  url: string;
  email: string;
  headers: Record<string, string>;
  /** Posts to a route of Better Auth's organization plugin, which must succeed. */
  organization(route: string, body: object): Promise<{ id: string; member: { id: string } }>;
}

let people = 0;

/** Each has a made-up address of their own, for the limit on sign-ups. */
export async function signUp(url: string): Promise<Person> {
  const headers: Record<string, string> = { "CF-Connecting-IP": `192.0.2.${++people}` };
  async function post(path: string, body: object): Promise<Response> {
    const response = await fetch(`${url}/api/auth/${path}`, {
      method: "POST",
      headers: { ...headers, Origin: url, "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    return response;
  }
  const email = `${randomUUID()}@example.com`;
  const signedUp = await post("sign-up/email", { name: "Made up", email, password: "a made-up password" });
  headers.Cookie = String(signedUp.headers.getSetCookie()[0]?.split(";")[0]);
  const organization: Person["organization"] = async (route, body) =>
    (await post(`organization/${route}`, body)).json() as ReturnType<Person["organization"]>;
  return { url, email, headers, organization };
}

export async function newTeam(owner: Person): Promise<string> {
  return (await owner.organization("create", { name: "Made-up brokerage", slug: randomUUID() })).id;
}

export async function newColleague(owner: Person, organizationId: string): Promise<Person & { memberId: string }> {
  const colleague = await signUp(owner.url);
  const { id } = await owner.organization("invite-member", { organizationId, email: colleague.email, role: "member" });
  const { member } = await colleague.organization("accept-invitation", { invitationId: id });
  return { ...colleague, memberId: member.id };
}
