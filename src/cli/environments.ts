import type { Clash } from "./clash.ts";
import { type Database, type Environment, findDatabase, type Project } from "./project.ts";

/** A database as Cloudflare lists it. */
export interface Listed {
  name: string;
  uuid: string;
}

export function labelOf({ envName }: Environment): string {
  return envName === undefined ? "the top level" : `env.${envName}`;
}

/** Wrangler goes by the id where there is one, and the name is then only a label. */
function isSame(one: Database, other: Database, listed: Listed[]): boolean {
  const [first, second] = [one, other].map(({ database_id, database_name }) =>
    (database_id || listed.find(({ name }) => name === database_name)?.uuid)?.toLowerCase(),
  );
  return first && second ? first === second : Boolean(one.database_name) && one.database_name === other.database_name;
}

/** The other Workers that could reach the chosen one's database. Two environments with one name are one Worker. */
function neighboursOf(project: Project): { environment: Environment; database: Database }[] {
  return project.others.flatMap((environment) => {
    const { name, account_id } = environment;
    const isElsewhere = account_id && project.account_id && account_id !== project.account_id;
    const database = findDatabase(environment);
    return !database || isElsewhere || (name && name === project.name) ? [] : [{ environment, database }];
  });
}

/** Only Cloudflare can tell whether one environment's id is the database that another names. */
export function needsListing(project: Project): boolean {
  return !findDatabase(project)?.database_id || neighboursOf(project).some(({ database }) => !database.database_id);
}

export function sharedDatabase(project: Project, listed: Listed[] = []): Clash | undefined {
  const own = findDatabase(project);
  const sharer = own && neighboursOf(project).find(({ database }) => isSame(own, database, listed));
  if (!sharer) return undefined;
  return {
    text: `In ${project.configFile}, ${labelOf(project)} and ${labelOf(sharer.environment)} bind the same D1 database, so each Worker would accept the other's OAuth clients and write over its connections.`,
    cure: "Leave it to the one that holds your real data. Give the other a new database_name and no database_id: deploy creates that database.",
  };
}

/** Workers Builds uploads to the Worker that it is connected to, whichever environment the command chose. */
export function wrongBuild(project: Project, connected: string | undefined): Clash | undefined {
  const meant = connected && connected !== project.name && project.others.find(({ name }) => name === connected);
  if (!meant) return undefined;
  return {
    text: `This build is connected to the Worker ${connected}, which is ${labelOf(meant)} of ${project.configFile}, but it would get the database of ${labelOf(project)}.`,
    cure: `Set the build's deploy command to: npm run deploy${meant.envName ? ` -- --env ${meant.envName}` : ""}`,
  };
}
