import { join, resolve } from "node:path";
import { z } from "zod";
import { CommandError } from "../command-error.ts";
import { FROM_SOURCE, manifest, PACKAGE_ROOT } from "../own-package.ts";
import { findProject, parseFile } from "../project.ts";
import { usesVitePlugin } from "../vite.ts";

/** The keys of a wrangler configuration that the demo changes. It passes the others on as they are. */
const Config = z.looseObject({
  main: z.string().optional(),
  base_dir: z.string().optional(),
  tsconfig: z.string().optional(),
  alias: z.record(z.string(), z.string()).optional(),
  assets: z.looseObject({ directory: z.string().optional() }).optional(),
  build: z
    .looseObject({ cwd: z.string().optional(), watch_dir: z.union([z.string(), z.array(z.string())]).optional() })
    .optional(),
  vars: z.record(z.string(), z.unknown()).optional(),
  d1_databases: z
    .array(
      z.looseObject({
        binding: z.string(),
        migrations_dir: z.string().optional(),
        migrations_pattern: z.string().optional(),
        migrations_table: z.string().optional(),
      }),
    )
    .default([]),
});

export type Config = z.infer<typeof Config>;

/** The Worker that the demo runs. */
export interface Source {
  /** Its wrangler configuration. Paths in that are relative to the file. */
  file: string;
  /** The environment of that file. The top level has none. */
  envName?: string | undefined;
  /** Reads that file as it is now. */
  read(): Config;
  /** `own` is the package's Worker. A project is served by the tool that builds it. */
  kind: "own" | "wrangler" | "vite";
  description: string;
}

function readConfig(file: string, envName: string | undefined): Config {
  const { env, ...top } = parseFile(file) as { env?: Record<string, object> };
  const { data, error } = Config.safeParse({ ...top, ...(envName && env?.[envName]) });
  if (error) throw new CommandError(`${file} has a missing or wrong value at ${error.issues[0]?.path.join(".")}.`);
  return data;
}

function ownSource(reason: string): Source {
  const file = join(PACKAGE_ROOT, "wrangler.toml");
  const built = FROM_SOURCE ? {} : { main: manifest.exports["."].default, build: undefined };
  const read = (): Config => ({ ...readConfig(file, undefined), ...built });
  return { file, read, kind: "own", description: `the package's own Worker, because ${reason}` };
}

/** This folder's Worker, if it is one of ours, in the first environment that has our Durable Object. */
export function findSource(): Source {
  const project = findProject(undefined);
  if (!project) return ownSource("this folder has no wrangler.toml");
  const environment = [project, ...project.others].find(({ durable_objects }) =>
    durable_objects?.bindings.some(({ name }) => name === "ORGANIZATIONS"),
  );
  if (!environment) return ownSource(`${project.configFile} has no Durable Object binding named ORGANIZATIONS`);

  const file = resolve(project.configFile);
  const { envName } = environment;
  const read = (): Config => readConfig(file, envName);
  const { main } = read();
  if (!main) throw new CommandError(`${project.configFile} has no main, which names the Worker's entry file.`);
  return usesVitePlugin()
    ? {
        file,
        envName,
        read,
        kind: "vite",
        description: `${main} and the app in this folder with Vite, and reloading on a change`,
      }
    : { file, envName, read, kind: "wrangler", description: `${main}, and reloading on a change` };
}
