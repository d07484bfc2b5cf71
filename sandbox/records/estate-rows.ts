import { amount, clientName, digits, eventStart, HOUR, mediaFile, phone, pick, type Seed, taskDue } from "./seed.ts";
import { ARABIC } from "./words.ts";

type Kinds = "clients" | "properties" | "projects" | "tasks" | "calendar" | "media";

export const ESTATE_ROWS: Record<Kinds, (seed: Seed) => Record<string, unknown>> = {
  clients: (seed) => {
    const { n, turn, words } = seed;
    return {
      name: clientName(seed),
      type: pick(["Buyer", "Tenant", "Investor", "Broker"], n),
      contact: n % 7 === 6 ? "[redacted-email]" : `client${n + 1}@example.com`,
      phone: phone(n),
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
    };
  },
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
  tasks: (seed) => {
    const { n, turn, words, idOf } = seed;
    return {
      clientId: idOf("clients", n),
      title: pick(words.actions, turn),
      status: pick(["open", "open", "done", "open", "canceled"], n),
      priority: pick(["normal", "high", "urgent"], n),
      ...(n % 4 !== 2 && { dueAt: taskDue(seed), propertyId: idOf("properties", n) }),
      ...(n % 3 === 0 && { projectId: idOf("projects", n), notes: words.description }),
    };
  },
  calendar: (seed) => {
    const { n, turn, words, idOf } = seed;
    const type = pick(["viewing", "call", "viewing", "viewing", "meeting"] as const, n);
    return {
      title: `${words.events[type]}: ${pick(words.homes, turn)}`,
      owner: pick(words.givenNames, turn),
      startAt: eventStart(seed),
      type,
      status: pick(["confirmed", "pending", "confirmed", "confirmed", "draft"], n),
      ...(n % 6 !== 1 && {
        endAt: eventStart(seed) + HOUR,
        clientId: idOf("clients", n),
        propertyId: idOf("properties", n),
        location: pick(words.cities, turn % 2),
      }),
      ...(n % 3 === 0 && { projectId: idOf("projects", n), taskId: idOf("tasks", n), notes: words.description }),
    };
  },
  media: (seed) =>
    mediaFile(seed, [
      ["property", "properties"],
      ["project", "projects"],
      ["client", "clients"],
      ["task", "tasks"],
      ["calendarEvent", "calendar"],
    ]),
};
