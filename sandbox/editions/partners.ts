import type { Build, Resource } from "../control-client.ts";
import { ESTATE_ROWS } from "../records/estate-rows.ts";
import { DAY, type Seed } from "../records/seed.ts";
import { AWKWARD_NAMES } from "../records/words.ts";
import { type Edition, type Fields, type Kind, SINGULAR } from "./edition.ts";

const COMMON: Resource[] = ["clients", "projects", "tasks", "calendar", "media"];

export const BUILD_RESOURCES: Record<Build, Resource[]> = {
  both: [...COMMON, "properties", "assets"],
  early: [...COMMON, "properties"],
  later: [...COMMON, "assets"],
};

/** Qentrah's own test host. */
export const PARTNERS: Edition = {
  name: "partners-sandbox",
  host: "partners",
  takesPartnerTokens: true,
  keyScopes: [],
  row: ({ id, resource, at }, data) => ({
    id,
    resourceType: SINGULAR[resource as Resource],
    data,
    createdAt: at,
    updatedAt: at,
    deletedAt: null,
  }),
  kinds: {
    clients: withSparseRow(ESTATE_ROWS.clients, AWKWARD_NAMES.length, () => ({
      name: "Sandbox Buyer",
      email: "buyer@example.com",
      status: "active",
    })),
    properties: withSparseRow(ESTATE_ROWS.properties, 3, () => sparseHome("Sandbox Property")),
    assets: withSparseRow(ESTATE_ROWS.properties, 3, () => sparseHome("Sandbox Asset")),
    projects: withSparseRow(ESTATE_ROWS.projects, 3, () => ({ name: "Sandbox Project", stage: "planning" })),
    tasks: withSparseRow(ESTATE_ROWS.tasks, 3, () => ({ title: "Sandbox task", status: "open" })),
    calendar: withSparseRow(ESTATE_ROWS.calendar, 3, ({ today }) => ({
      title: "Sandbox showing",
      startsAt: new Date(today + DAY).toISOString(),
    })),
    media: withSparseRow(ESTATE_ROWS.media, 3, () => ({
      name: "sandbox-brochure.pdf",
      resourceType: "property",
      url: "https://files.example.com/sandbox-brochure.pdf",
    })),
  },
};

/** The real host starts with one row of each kind, which has two or three fields, some unknown to the Workspace. */
function withSparseRow(full: Kind["madeUp"], position: number, sparse: (seed: Seed) => Fields): Kind {
  return { madeUp: (seed) => (seed.n === position ? sparse(seed) : full(seed)) };
}

function sparseHome(title: string): Fields {
  return { title, city: "Riyadh", price: "850000" };
}
