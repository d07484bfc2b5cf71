import { parseTeamId } from "../access/members.ts";
import { invalidRequest } from "../errors.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { holdsKey } from "../qentrah/keys.ts";
import { DAY } from "../time.ts";
import {
  countConnections,
  countFailingDeliveries,
  type Filter,
  type ListPage,
  listConnections,
} from "../vault/listing.ts";
import { type Summary, summaryOf } from "../vault/overview.ts";
import { askConnection } from "../vault/role.ts";
import { teamsOf } from "../vault/rows.ts";
import { consentEndOf, STATUSES, type Status } from "../vault/rules/connection.ts";
import { askTeam } from "../vault/team-role.ts";
import { termsOf } from "../vault/terms.ts";
import { fold } from "../workspace/search/fold.ts";
import { countsOf } from "./counts.ts";
import { type Page, pageOf, parsePaging } from "./paging.ts";
import { askSupport } from "./support-role.ts";

const MAX_SEARCH_LENGTH = 200;

type Row = Summary & { organizationName: string | null };

/** A script may delete the first row, so a slip in naming a team must not list everyone. */
function requireOneTeam(c: AppContext): void {
  const names = [...new URL(c.req.url).searchParams.keys()].filter((name) => /team/i.test(name));
  if (names.length > 1 || names.some((name) => name !== "teamId")) throw invalidRequest("Name one team, as teamId.");
}

/** The latest consent that ends within so many days. Where consents do not end, none is that old. */
function consentedBy(c: AppContext, days: string): number {
  if (!/^\d{1,3}$/.test(days)) throw invalidRequest("reconnectWithinDays must be a whole number from 0 to 999.");
  const consentMs = runtimeOf(c).config.qentrah.edition.oauth?.consentMs;
  return consentMs ? Date.now() + Number(days) * DAY - consentMs : 0;
}

function parseStatus(wanted: string): Status {
  const status = STATUSES.find((known) => known === wanted.trim());
  if (!status) throw invalidRequest(`status must be one of: ${STATUSES.join(", ")}.`);
  return status;
}

function parseSearch(text: string): Filter["search"] {
  if (text.length > MAX_SEARCH_LENGTH) throw invalidRequest(`search may have ${MAX_SEARCH_LENGTH} characters at most.`);
  if (holdsKey(text)) throw invalidRequest("That is a key. Search for a name or an id.");
  // Ids are compared with SQLite's `lower`, which leaves all but ASCII letters as they are.
  return text ? { id: text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()), name: fold(text) } : undefined;
}

function parseFilter(c: AppContext): Filter {
  const { status, reconnectWithinDays, search = "", deliveryFailing } = c.req.query();
  if (deliveryFailing !== undefined && !/^(true|false)$/i.test(deliveryFailing)) {
    throw invalidRequest("deliveryFailing must be true or false.");
  }
  return {
    statuses: status ? status.split(",").map(parseStatus) : undefined,
    consentedBy: reconnectWithinDays ? consentedBy(c, reconnectWithinDays) : undefined,
    search: parseSearch(search.trim()),
    deliveryFailing: deliveryFailing === undefined ? undefined : deliveryFailing.toLowerCase() === "true",
  };
}

/** A cursor is an id, with its urgency in front where the soonest come first. A bare id goes on in the order of ids. */
function parsePage(c: AppContext, { consentedBy }: Filter): ListPage {
  const { after: cursor, limit } = parsePaging(c);
  const isByUrgency = consentedBy !== undefined;
  if (!cursor) return { soonestFirst: isByUrgency, limit };
  const [, urgency, organizationId = cursor] = (isByUrgency && /^(-?\d+)\.(.+)$/.exec(cursor)) || [];
  const after = { organizationId, urgency: urgency === undefined ? undefined : Number(urgency) };
  return { soonestFirst: urgency !== undefined, after, limit };
}

async function pageFromDatabase(c: AppContext, filter: Filter, page: ListPage): Promise<Page<Row>> {
  const rows = await listConnections(c.env, { ...filter, ...page, limit: page.limit + 1 });
  const { data, nextCursor } = pageOf(rows, page.limit, ({ urgency, organizationId }) =>
    page.soonestFirst ? `${urgency}.${organizationId}` : organizationId,
  );
  const teams = await teamsOf(
    c.env,
    data.map(({ organizationId }) => organizationId),
  );
  const terms = termsOf(runtimeOf(c).config);
  const summaries = data.map((row) => ({
    ...summaryOf({ ...row, teamId: teams.get(row.organizationId) }, consentEndOf(row.method, row.authorizedAt, terms)),
    organizationName: row.organizationName,
  }));
  return { data: summaries, nextCursor };
}

/** The team's pointer and D1 can both be out of date, so the organization's own object must name the team. */
async function rowOfTeam(c: AppContext, teamId: string, { statuses, ...others }: Filter): Promise<Row | undefined> {
  const organizationId = await askTeam(c.env, teamId, (stub) => stub.organizationOfTeam());
  const found = organizationId && (await askConnection(c.env, organizationId, (stub) => stub.overview()));
  if (!found || found.teamId !== teamId) return undefined;
  if (statuses ? !statuses.includes(found.status) : found.status === "disconnected") return undefined;
  if (Object.values(others).some((value) => value !== undefined)) {
    if ((await listConnections(c.env, { ...others, organizationId, limit: 1 })).length === 0) return undefined;
  }
  const notes = await askSupport(c.env, organizationId, (stub) => stub.supportNotes()).catch(() => undefined);
  const { method, status, reason, authorizedAt, expiresAt } = found;
  const organizationName = notes?.organizationName ?? null;
  return { organizationId, teamId, method, status, reason, authorizedAt, expiresAt, organizationName };
}

export async function list(c: AppContext): Promise<Response> {
  requireOneTeam(c);
  const filter = parseFilter(c);
  const page = parsePage(c, filter);
  const teamId = c.req.query("teamId");
  if (teamId === undefined) return c.json(await pageFromDatabase(c, filter, page));
  const row = await rowOfTeam(c, parseTeamId(teamId), filter);
  return c.json({ data: row && !page.after ? [row] : [], nextCursor: null } satisfies Page<Row>);
}

export async function counts(c: AppContext): Promise<Response> {
  const [found, deliveryFailing] = await Promise.all([
    countConnections(c.env, consentedBy(c, c.req.query("reconnectWithinDays") || "7")),
    runtimeOf(c).config.webhook && countFailingDeliveries(c.env),
  ]);
  return c.json({ ...countsOf(found), deliveryFailing });
}
