import type { Role } from "./control-client.ts";
import { Refusal } from "./refusal.ts";
import type { Services } from "./services.ts";
import type { User } from "./store/database.ts";

export const ROLES = ["owner", "admin", "member"] as const satisfies Role[];

export function roleOf(user: User): Role {
  return user.role ?? "owner";
}

/** Early builds of the Workspace also let an admin allow an app. */
export function checkMayAllow({ database, edition }: Services, user: User, clientId: string): void {
  const isEarly = edition.takesPartnerTokens && database.oauthClient.get(clientId)?.build === "early";
  if (!(isEarly && roleOf(user) === "admin")) checkOwner(user, "allow an app");
}

export function checkOwner(user: User, act: string): void {
  const role = roleOf(user);
  if (role !== "owner") throw new Refusal(`Only an owner can ${act}, and ${user.name} has the role ${role}.`);
}
