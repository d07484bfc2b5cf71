import { randomBytes } from "node:crypto";
import type { Role, Tenant } from "./control-client.ts";
import { Refusal } from "./refusal.ts";
import { ORGANIZATIONS, USERS } from "./standard-tenant.ts";
import type { Database, Organization, User } from "./store/database.ts";

export function freshId(prefix: string): string {
  return `${prefix}_${randomBytes(10).toString("hex")}`;
}

export function addStandardTenant(database: Database): void {
  for (const user of Object.values(USERS)) addUser(database, user);
  for (const organization of Object.values(ORGANIZATIONS)) {
    if (!database.organizations.get(organization.id)) {
      addOrganization(database, { ...organization, createdBy: USERS.owner.id });
    }
  }
}

export function createTenant(
  database: Database,
  size: { organizations: number; users: number; clients: number; plainIds: boolean },
): Tenant {
  const organizations = Array.from({ length: size.organizations }, () => freshId("org"));
  const createdBy = freshId("user");
  const users = [createdBy, ...Array.from({ length: size.users - 1 }, () => freshId("user"))];
  for (const id of users) addUser(database, { id, name: `Tester ${id.slice(-6)}`, organizations });
  for (const id of organizations) {
    addOrganization(
      database,
      { id, name: `Test Realty ${id.slice(-6)}`, clients: size.clients, createdBy },
      !size.plainIds,
    );
  }
  return { users, organizations };
}

export function createUser(database: Database, organization: Organization, role: Role): string {
  const id = freshId("user");
  addUser(database, { id, name: `Tester ${id.slice(-6)}`, organizations: [organization.id], role });
  return id;
}

export function findOrganization(database: Database, id: string): Organization {
  const organization = database.organizations.get(id);
  if (!organization) throw new Refusal(`There is no organization ${id}.`);
  return organization;
}

export function findUserIn(database: Database, userId: string, organizationId: string): User {
  const organization = findOrganization(database, organizationId);
  const user = database.user.get(userId);
  if (!user) throw new Refusal(`There is no user ${userId}.`);
  if (!user.organizations.includes(organization.id)) {
    throw new Refusal(`${user.name} is not a member of ${organization.name}.`);
  }
  return user;
}

/** Their tokens stay, for the library to refuse. */
export function deleteUser(database: Database, id: string): void {
  const user = database.user.get(id);
  if (!user) throw new Refusal(`There is no user ${id}.`);
  database.user.remove(user);
}

function addUser(database: Database, user: Omit<User, "email">): void {
  database.user.put({ ...user, email: `${user.id}@example.com` });
}

function addOrganization(
  database: Database,
  seed: Pick<Organization, "id" | "name" | "clients" | "createdBy">,
  idsNameTables = true,
): void {
  database.organizations.put({
    ...seed,
    idsNameTables,
    createdAt: Date.now(),
    tokenGeneration: 0,
    accessTokenSeconds: null,
  });
}
