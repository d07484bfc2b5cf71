import { z } from "zod";
import { UsageError } from "../command-error.ts";
import { needsListing, sharedDatabase } from "../environments.ts";
import { applyMigrations } from "../migrations/apply.ts";
import { refuseDataLoss } from "../migrations/data-loss.ts";
import { folderOf } from "../migrations/folder.ts";
import { copyNewMigrations, targetOf } from "../migrations/index.ts";
import { type Database, type Project, projectFlags } from "../project.ts";
import { askJson, askWrangler } from "../wrangler.ts";
import { NOT_DEPLOYED, refuse } from "./steps.ts";

const Listing = z.array(z.object({ name: z.string(), uuid: z.string() }));
const KeyIds = z.array(z.object({ results: z.array(z.object({ key_id: z.string().optional() })) }));

const LOCATIONS = ["weur", "eeur", "apac", "oc", "wnam", "enam"];

export function parseLocation(text: string): string {
  const hint = text.trim().toLowerCase();
  if (!LOCATIONS.includes(hint)) throw new UsageError(`--location must be one of ${LOCATIONS.join(", ")}.`);
  return hint;
}

/** The flags of `wrangler d1 create` that place the database. Cloudflare ignores a hint beside a jurisdiction. */
export function placeOf({ jurisdiction }: Database, location: string | undefined): string[] {
  if (jurisdiction) return ["--jurisdiction", jurisdiction];
  return location ? ["--location", location] : [];
}

/** A token takes the place of any sign-in, and neither Workers Builds' nor the template for Workers is sure to cover D1. */
function failureOf(what: string): string {
  const { WORKERS_CI, CLOUDFLARE_API_TOKEN, CF_API_TOKEN } = process.env;
  const token = WORKERS_CI ? "the API token under the Worker's Settings > Build" : "your API token";
  const advice =
    WORKERS_CI || CLOUDFLARE_API_TOKEN || CF_API_TOKEN
      ? `If Cloudflare refused access, give ${token} the permission Account > D1 > Edit.`
      : "If you are not signed in, run npx wrangler login.";
  return `${what} ${NOT_DEPLOYED}\n${advice}`;
}

/**
 * `wrangler deploy` would create it too, but only together with code that then runs before its tables exist.
 * Tells whether the database is new.
 */
export async function prepareDatabase(
  project: Project & { database: Database },
  location: string | undefined,
): Promise<{ isNew: boolean }> {
  const { database_id, database_name: name = "", jurisdiction } = project.database;
  const flags = projectFlags(project);
  const listed = needsListing(project)
    ? await askJson(["d1", "list", ...flags], Listing, { failure: failureOf("The D1 databases could not be listed.") })
    : [];
  refuse(sharedDatabase(project, listed));

  const own = copyNewMigrations(project.database);
  const isNew = !database_id && !listed.some((database) => database.name === name);
  if (isNew) {
    await askWrangler(
      ["d1", "create", name, "--update-config=false", ...placeOf(project.database, location), ...flags],
      {
        failure: failureOf("The D1 database could not be created."),
      },
    );
    const [, place] = placeOf(project.database, location);
    // npm takes a --location that has no -- before it, and leaves nothing by which we could stop.
    const unplaced = `near this machine, since no --location was given. To move it while it is empty, delete it and deploy again with -- --location <hint>`;
    console.log(`Created the D1 database ${name} ${place ? `in ${place}` : unplaced}.`);
  }
  if (location && (!isNew || jurisdiction)) {
    const reason = isNew ? "its jurisdiction places the database" : "the database exists, and is not moved";
    console.log(`--location has no effect, because ${reason}.`);
  }
  const target = targetOf(project, "remote", failureOf("The migrations could not be applied."));
  await refuseDataLoss(target, folderOf(project.database), `No migration was applied. ${NOT_DEPLOYED}`);
  await applyMigrations(target, own);
  console.log("The D1 database is up to date.");
  return { isNew };
}

/** The ids of the secrets that sealed what is stored. An id reveals nothing of its secret. */
export async function storedKeyIds(project: Project): Promise<string[]> {
  const sql = "SELECT key_id FROM connections UNION SELECT key_id FROM oauth_signing_keys";
  const args = ["d1", "execute", "DB", "--remote", "--command", sql, ...projectFlags(project)];
  const failure = failureOf("SESSION_SECRET could not be compared with the one in use.");
  const answers = await askJson(args, KeyIds, { failure });
  return answers.flatMap(({ results }) => results.flatMap(({ key_id }) => key_id ?? []));
}
