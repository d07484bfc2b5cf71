import type { Door } from "../../config.ts";
import type { Project } from "../project.ts";
import { exclusionOf, mergeRules, RUN_WORKER_FIRST, runsWorkerFirst, SECTIONS, type Section } from "../worker-first.ts";
import { type Finding, ok, problem, warning } from "./findings.ts";
import { navigate } from "./probe.ts";

/** A door is missing where it is not known to be open. */
type Doors = Partial<Record<Door, boolean>>;

const SETTINGS: Record<Door, string> = { agents: "AGENT_ACCESS", admin: "ADMIN_TOKEN", metrics: "METRICS_TOKEN" };

const REACHED = "Every route reaches the Worker ahead of the assets.";

/** One path stands for its section, but for the sign-in and the API, which matter most. */
function named(sections: Section[]): string {
  return sections.flatMap(({ paths }) => paths.slice(0, paths[0]?.startsWith("/api/") ? undefined : 1)).join(", ");
}

function listed(rules: string[]): string {
  return `[${rules.map((rule) => JSON.stringify(rule)).join(", ")}]`;
}

/** `lost` has only the paths that the assets answer. A closed door may be open elsewhere, so it is still a warning. */
function judge(lost: Section[], doors: Doors, cure: string): Finding[] {
  const needed = lost.filter(({ door }) => !door || doors[door]);
  if (needed.length > 0) return [problem(`The assets answer in place of the Worker at ${named(lost)}.`, cure)];
  if (lost.length === 0) return [ok(REACHED)];
  const settings = [...new Set(lost.flatMap(({ door }) => (door ? SETTINGS[door] : [])))].join(" or ");
  return [warning(`The assets answer at ${named(lost)}, which the Worker needs once ${settings} is set.`, cure)];
}

function only(isLost: (path: string) => boolean): Section[] {
  const sections = SECTIONS.map((section) => ({ ...section, paths: section.paths.filter(isLost) }));
  return sections.filter(({ paths }) => paths.length > 0);
}

/** Assets with a fallback page answer wherever `run_worker_first` does not say otherwise. */
export function checkRouting({ assets, configFile }: Pick<Project, "assets" | "configFile">, doors: Doors): Finding[] {
  if (!assets) return [];
  const { run_worker_first: first, not_found_handling: fallback = "none" } = assets;
  if (first === true) return [ok(REACHED)];
  const rules = first || [];
  const lost = only((path) =>
    fallback === "none" ? Boolean(exclusionOf(rules, path)) : !runsWorkerFirst(rules, path),
  );
  const exclusions = lost.flatMap(({ paths }) => paths.map((path) => exclusionOf(rules, path)));
  const cured = mergeRules(
    rules.filter((rule) => !exclusions.includes(rule)),
    RUN_WORKER_FIRST,
  );
  return judge(lost, doors, `Under assets in ${configFile}, set run_worker_first to ${listed(cured)}`);
}

/** Goes to each path as a browser's address bar would. Every page of the Worker's own has an X-Request-Id. */
export async function checkNavigation(origin: string): Promise<Finding[]> {
  const paths = SECTIONS.flatMap((section) => section.paths);
  const answers = new Map(await Promise.all(paths.map(async (path) => [path, await navigate(origin + path)] as const)));
  const lost = only((path) => {
    const { status, headers } = answers.get(path) ?? {};
    // With a door closed, the app's own 404 page is the right answer.
    const isOptional = SECTIONS.some((section) => section.door && section.paths.includes(path));
    const isFallback = status === 200 || (status === 404 && !isOptional);
    return isFallback && /^text\/html/i.test(headers?.["content-type"] ?? "") && !headers?.["x-request-id"];
  });
  const agents = answers.get("/api/qentrah/me")?.headers["www-authenticate"]?.includes("resource_metadata");
  const cure = `Under assets in your wrangler configuration, run_worker_first must cover ${listed(RUN_WORKER_FIRST)}. A catch-all route of your own must come after those of qentrah-edge.`;
  return judge(lost, { agents }, cure).filter(({ level }) => level !== "ok");
}
