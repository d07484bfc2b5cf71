import type { EditionName } from "../control-client.ts";
import type { Edition } from "./edition.ts";
import { ESTATE } from "./estate.ts";
import { PARTNERS } from "./partners.ts";
import { PROJECTS } from "./projects.ts";

const EDITIONS = [ESTATE, PROJECTS, PARTNERS];

export function findEdition(name: EditionName): Edition {
  const edition = EDITIONS.find((candidate) => candidate.name === name);
  if (edition) return edition;
  throw new Error(`There is no edition ${name}. Choose one of ${EDITIONS.map((known) => known.name).join(", ")}.`);
}
