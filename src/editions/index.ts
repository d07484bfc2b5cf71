import type { Edition } from "./edition.ts";
import { estate } from "./estate.ts";
import { partnersSandbox } from "./partners-sandbox.ts";
import { projects } from "./projects.ts";

/** By the value of `QENTRAH_EDITION`. */
export const editions = { estate, projects, "partners-sandbox": partnersSandbox } satisfies Record<string, Edition>;

export type EditionName = keyof typeof editions;

export const EDITION_NAMES = Object.keys(editions) as EditionName[];
export const DEFAULT_EDITION = "estate" satisfies EditionName;
