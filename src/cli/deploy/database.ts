import { z } from "zod";
import { needsListing, sharedDatabase } from "../environments.ts";
import { copyNewMigrations } from "../migrations.ts";
import { type Database, type Project, projectFlags } from "../project.ts";
import { askWrangler } from "../wrangler.ts";
import { askJson, NOT_DEPLOYED, refuse } from "./steps.ts";

const Listing = z.array(z.object({ name: z.string(), uuid: z.string() }));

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

/** `wrangler deploy` would create it too, but only together with code that then runs before its tables exist. */
export async function prepareDatabase(project: Project & { database: Database }): Promise<void> {
  const { database_id, database_name: name, jurisdiction, migrations_dir } = project.database;
  const flags = projectFlags(project);
  const listed = needsListing(project)
    ? await askJson(["d1", "list", ...flags], Listing, failureOf("The D1 databases could not be listed."))
    : [];
  refuse(sharedDatabase(project, listed));

  copyNewMigrations(migrations_dir);
  if (name && !database_id && !listed.some((database) => database.name === name)) {
    const place = jurisdiction ? ["--jurisdiction", jurisdiction] : [];
    await askWrangler(["d1", "create", name, "--update-config=false", ...place, ...flags], {
      failure: failureOf("The D1 database could not be created."),
    });
    console.log(`Created the D1 database ${name}.`);
  }
  await askWrangler(["d1", "migrations", "apply", "DB", "--remote", ...flags], {
    failure: failureOf("The migrations could not be applied."),
  });
  console.log("The D1 database is up to date.");
}
