import { hash } from "node:crypto";
import type { Resource, WorkspaceRecord } from "../control-client.ts";
import type { Organization } from "../store/database.ts";
import { ARABIC, AWKWARD_NAMES, ENGLISH } from "./words.ts";

const HOUR = 3600 * 1000;
const COUNTS = { properties: 12, projects: 4, tasks: 10, calendar: 8, media: 10 };
const MEDIA_OWNERS = [
  ["property", "properties"],
  ["project", "projects"],
  ["client", "clients"],
  ["task", "tasks"],
  ["calendarEvent", "calendar"],
] as const;

interface Seed {
  n: number;
  /** Rows alternate between English and Arabic; this counts the rows of one language. */
  turn: number;
  words: typeof ENGLISH;
  since: number;
  idOf(resource: Resource, n: number): string;
}

const FIELDS: Record<Resource, (seed: Seed) => object> = {
  clients: ({ n, turn, words }) => ({
    name: AWKWARD_NAMES[n] ?? `${pick(words.givenNames, turn)} ${pick(words.familyNames, turn)}`,
    type: pick(["Buyer", "Tenant", "Investor", "Broker"], n),
    contact: n % 7 === 6 ? "[redacted-email]" : `client${n + 1}@example.com`,
    phone: digits(`+1 202 555 01${String(n % 100).padStart(2, "0")}`, n % 8 === 3),
    age: 25 + ((n * 7) % 40),
    nationality: pick(words.nationalities, turn),
    generation: pick(["Gen Z", "Millennial", "Gen X"], n),
    budget: amount(600_000 + (n % 23) * 150_000, words),
    propertyInterest: pick(words.homes, turn),
    status: n % 9 === 8 ? "inactive" : "active",
    pipelineStage: pick(["new", "qualified", "viewing", "negotiation", "closed"], n),
    priority: pick(["normal", "high", "normal", "urgent", "normal", "normal", "high"], n),
    nextAction: pick(words.actions, n),
    ...(n % 3 === 0 && { visibility: "private" }),
  }),
  properties: ({ n, turn, words, idOf }) => ({
    title: `${pick(words.homes, turn)} ${digits(String(101 + n), words === ARABIC)}`,
    reference: `PR-${1001 + n}`,
    project: pick(words.projects, turn % 2),
    ...(n % 5 !== 4 && { projectId: idOf("projects", n) }),
    city: pick(words.cities, turn % 2),
    type: pick(["Villa", "Apartment", "Townhouse", "Studio", "Apartment"], turn),
    status: pick(["available", "reserved", "available", "sold", "pending", "draft"], n),
    purpose: n % 3 === 2 ? "rent" : "sale",
    price: amount(n % 3 === 2 ? 60_000 + n * 5000 : 850_000 + n * 175_000, words),
    area: `${90 + n * 25} m²`,
    bedrooms: pick([5, 2, 4, 0, 3], turn),
    bathrooms: pick([4, 2, 3, 1, 2], turn),
    description: words.description,
  }),
  projects: ({ n, turn, words }) => ({
    name: pick(words.projects, turn),
    reference: `PJ-${201 + n}`,
    developer: words.developer,
    city: pick(words.cities, turn),
    area: `${12_000 + n * 3500} m²`,
    type: "Residential",
    status: pick(["approved", "pending", "draft", "rejected"], n),
    units: 48 + n * 36,
    priceRange: `${amount(850_000, words)} – ${amount(3_000_000, words)}`,
    description: words.description,
  }),
  tasks: ({ n, turn, words, since, idOf }) => ({
    clientId: idOf("clients", n),
    title: pick(words.actions, turn),
    status: pick(["open", "open", "done", "open", "canceled"], n),
    priority: pick(["normal", "high", "urgent"], n),
    ...(n % 4 !== 3 && { dueAt: since + (n - 1) * 24 * HOUR, propertyId: idOf("properties", n) }),
    ...(n % 3 === 0 && { projectId: idOf("projects", n), notes: words.description }),
  }),
  calendar: ({ n, turn, words, since, idOf }) => ({
    title: `${pick(words.actions, turn)}: ${pick(words.homes, turn)}`,
    owner: pick(words.givenNames, turn),
    startAt: since + (n + 1) * 24 * HOUR,
    type: pick(["viewing", "call", "meeting"], n),
    status: pick(["confirmed", "pending", "draft"], n),
    ...(n % 4 !== 3 && {
      endAt: since + ((n + 1) * 24 + 1) * HOUR,
      clientId: idOf("clients", n),
      propertyId: idOf("properties", n),
      location: pick(words.cities, turn),
    }),
    ...(n % 3 === 0 && { notes: words.description }),
  }),
  // Two files for the first row of each other resource.
  media: ({ n, turn, idOf }) => {
    const [resourceType, resource] = pick(MEDIA_OWNERS, turn);
    const file =
      n % 2 === 0
        ? { name: "front-view.jpg", mimeType: "image/jpeg", kind: "image" }
        : { name: "المخطط ١.pdf", mimeType: "application/pdf", kind: "document" };
    const key = idOf("media", n);
    const owner = { resourceType, resourceId: idOf(resource, 0), sortOrder: n % 2, isCover: n % 2 === 0 };
    return { key, url: `https://files.example.com/${key}`, ...file, size: 180_000 + n * 4096, ...owner };
  },
};

/** The same rows, newest first, every time that it is asked about one organization. */
export function madeUpRecords(organization: Organization, resource: Resource): WorkspaceRecord[] {
  const counts = { ...COUNTS, clients: organization.clients };
  const idOf = (kind: Resource, n: number): string => rowId(organization, `${kind}/${n % (counts[kind] || 1)}`);
  const since = Math.floor(organization.createdAt / HOUR) * HOUR;
  return Array.from({ length: counts[resource] }, (_, n) => ({
    ...systemFields(idOf(resource, n), organization.id, organization.createdBy, since - (n + 1) * 5 * HOUR),
    ...FIELDS[resource]({ n, turn: Math.floor(n / 2), words: n % 2 === 0 ? ENGLISH : ARABIC, since, idOf }),
  }));
}

export function organizationProfile(organization: Organization): WorkspaceRecord {
  return {
    ...systemFields(rowId(organization, "profile"), organization.id, organization.createdBy, organization.createdAt),
    name: organization.name,
    legalName: `${organization.name} (made up)`,
    type: "Brokerage",
    email: "office@example.com",
    phone: "+1 202 555 0100",
    website: "https://example.com",
    address: "12 Example Street, Riyadh",
  };
}

export function systemFields(id: string, organizationId: string, createdByUserId: string, at: number): WorkspaceRecord {
  return { id, _id: id, _creationTime: at, organizationId, createdByUserId, createdAt: at, updatedAt: at };
}

function rowId(organization: Organization, row: string): string {
  return hash("sha256", `${organization.id}/${row}`).slice(0, 32);
}

function pick<T>(choices: readonly T[], n: number): T {
  return choices[n % choices.length] as T;
}

function digits(text: string, arabicIndic: boolean): string {
  return arabicIndic ? text.replace(/\d/g, (digit) => "٠١٢٣٤٥٦٧٨٩".charAt(Number(digit))) : text;
}

function amount(riyals: number, words: typeof ENGLISH): string {
  const grouped = riyals.toLocaleString("en-US");
  return words === ARABIC ? `${digits(grouped, true).replaceAll(",", "٬")} ريال` : `SAR ${grouped}`;
}
