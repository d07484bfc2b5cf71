import { invalidRequest } from "../errors.ts";
import { isJsonObject } from "../json.ts";
import type { Runtime } from "../platform/env.ts";
import { operationsOf } from "../qentrah/operations.ts";
import { serviceCaller } from "./identify.ts";
import type { Caller } from "./leases.ts";
import { parseTeamId } from "./members.ts";
import { memberCaller } from "./teams.ts";

/** An organization's id, or the team whose organization is meant, whichever that is now. */
export type OrganizationOrTeam = string | { teamId: string | number };

/** Code that the operator has deployed. For a team it calls as a member with every scope, so the object checks the team. */
export async function backendCaller(runtime: Runtime, named: unknown): Promise<Caller> {
  if (!isJsonObject(named)) return serviceCaller(named);
  const { teamId, ...others } = named;
  if (Object.keys(others).length > 0) throw invalidRequest("Name an organization's id, or an object with only teamId.");
  const scopes = [...new Set(operationsOf(runtime.config.qentrah.edition).map(({ scope }) => scope))];
  return memberCaller(runtime, { teamId: parseTeamId(teamId), scopes });
}
