import { amount, clientName, DAY, eventStart, HOUR, mediaFile, pick, type Seed, taskDue } from "./seed.ts";

type Kinds = "clients" | "projects" | "tasks" | "documents" | "calendar" | "media";

// Stands for the ciphertext that Qentrah's rows carry, which no partner can open.
const SEALED = `org-aesgcm:v1:${"0".repeat(24)}:${"0".repeat(64)}`;

export const PROJECTS_ROWS: Record<Kinds, (seed: Seed) => Record<string, unknown>> = {
  clients: (seed) => {
    const { n, turn, words, author } = seed;
    return {
      name: clientName(seed),
      type: n % 9 === 8 ? "organization" : "person",
      status: pick(["new", "active", "nurture", "active", "inactive", "active", "archived"], n),
      ...redacted(`client${n + 1}@example.com`, n % 5 === 4 ? undefined : "0500000000"),
      source: pick(["referral", "website", "partner"], n),
      ownerUserId: author,
      pipelineStage: pick(["new", "Proposal sent", "qualified", "تفاوض", "won"], n),
      priority: pick(["normal", "high", "normal", "urgent", "normal"], n),
      budget: amount(20_000 + (n % 23) * 7500, words),
      tags: n % 3 === 0 ? ["retainer"] : [],
      ...(n % 3 !== 2 && { company: pick(words.companies, turn), website: "https://example.com" }),
      ...(n % 4 === 0 && { contactName: pick(words.givenNames, turn), notes: words.summary }),
      ...(n % 6 === 0 && { customFields: [{ key: "city", value: pick(words.cities, turn) }] }),
    };
  },
  projects: ({ n, turn, words, today, author, idOf }) => ({
    name: pick(words.jobs, turn),
    clientId: idOf("clients", n),
    ownerUserId: author,
    status: pick(["active", "planned", "paused", "completed"], n),
    health: pick(["onTrack", "atRisk", "blocked"], n),
    startDate: dateOf(today - (20 + n * 7) * DAY),
    endDate: dateOf(today + (30 - n * 12) * DAY),
    budget: 45_000 + n * 20_000,
    currency: "SAR",
    description: words.summary,
    progress: pick([60, 0, 35, 100], n),
  }),
  tasks: (seed) => {
    const { n, turn, words, author, idOf } = seed;
    const status = pick(["todo", "inProgress", "done", "waiting", "todo", "inReview", "canceled"], n);
    return {
      title: pick(words.chores, turn),
      status,
      priority: pick(["normal", "high", "low", "urgent", "normal"], n),
      visibility: pick(["workspace", "team", "private"], n),
      tags: [],
      ...(status === "done" && { completedAt: seed.today - DAY }),
      ...(n % 4 !== 2 && {
        startDate: dateOf(taskDue(seed) - 2 * DAY),
        dueDate: dateOf(taskDue(seed)),
        projectId: idOf("projects", n),
        spaceId: idOf("spaces", 0),
        assigneeUserId: author,
        assigneeUserIds: [author],
      }),
      ...(n % 3 === 0 && {
        clientId: idOf("clients", n),
        description: words.summary,
        checklist: [{ id: "1", title: pick(words.chores, turn + 1), done: false }],
      }),
    };
  },
  documents: ({ n, turn, words, idOf }) => ({
    title: pick(words.papers, turn),
    visibility: pick(["workspace", "team", "private"], n),
    ...(n % 5 !== 4 && { content: words.summary, projectId: idOf("projects", n), tags: [] }),
  }),
  calendar: (seed) => {
    const { n, turn, words, author, idOf } = seed;
    const type = pick(["meeting", "deadline", "meeting", "meeting", "reminder"] as const, n);
    return {
      title: `${words.events[type]}: ${pick(words.jobs, turn)}`,
      startAt: eventStart(seed),
      endAt: eventStart(seed) + HOUR,
      type,
      status: pick(["confirmed", "pending", "confirmed", "confirmed", "draft"], n),
      ownerUserId: author,
      ...(type === "meeting" && { location: pick(words.cities, turn), meetingUrl: `https://meet.example.com/${n}` }),
      ...(n % 2 === 0 && { clientId: idOf("clients", n), projectId: idOf("projects", n) }),
      ...(n % 3 === 0 && { taskId: idOf("tasks", n), notes: words.summary }),
    };
  },
  media: (seed) =>
    mediaFile(seed, [
      ["project", "projects"],
      ["client", "clients"],
      ["task", "tasks"],
      ["calendarEvent", "calendar"],
      ["space", "spaces"],
    ]),
};

/** Qentrah redacts by pattern, so text that looks like neither, or has Arabic-Indic digits, stays readable. */
export function redacted(email: string | undefined, phone: string | undefined): Record<string, string> {
  const hide = (text: string): string =>
    text
      .replace(/[\w.%+-]{1,64}@[\w.-]{1,255}\.[a-z]{2,}/gi, "[redacted-email]")
      .replace(/\+?\d[-\d ().]{7,}\d/g, "[redacted-phone]");
  return {
    ...(email && { email: hide(email), encryptedEmail: SEALED }),
    ...(phone && { phone: hide(phone), encryptedPhone: SEALED }),
  };
}

function dateOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}
