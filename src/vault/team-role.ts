import type { Env } from "../platform/env.ts";
import { askObject, type Call } from "../platform/objects.ts";
import { askConnection } from "./role.ts";
import { organizationsOfTeam } from "./rows.ts";
import { type Claim, type ClaimAnswer, partiesOf } from "./rules/claims.ts";
import { Team } from "./team.ts";

const PREFIX = "team:";
const KEY = "pointer/1";

/** What a team's object does. */
export class TeamRole {
  readonly #team: Team;

  constructor(env: Env, storage: DurableObjectStorage, name: string) {
    const teamId = name.slice(PREFIX.length);
    this.#team = new Team({
      pointer: {
        read: () => storage.kv.get<string | null>(KEY),
        write(organizationId) {
          storage.kv.put(KEY, organizationId);
          return storage.sync();
        },
      },
      listed: () => organizationsOfTeam(env, teamId),
      holds: async (organizationId) => (await askConnection(env, organizationId, (stub) => stub.team())) === teamId,
      pass: (claim) => askConnection(env, partiesOf(claim).organizationId, (stub) => stub.claim(claim)),
    });
  }

  organizationOfTeam(): Promise<string | null> {
    return this.#team.organization();
  }

  claimForTeam(claim: Claim): Promise<ClaimAnswer> {
    return this.#team.claim(claim);
  }
}

export function askTeam<T>(env: Env, teamId: string, call: Call<TeamRole, T>): Promise<T> {
  return askObject(env, PREFIX + teamId, call);
}
