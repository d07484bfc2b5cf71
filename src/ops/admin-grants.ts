import { type ListedGrant, listGrants, revokeGrant } from "../access/approvals.ts";
import { parseOrganizationId } from "../access/identify.ts";
import { homeOf } from "../grants/credentials.ts";
import { listIndex } from "../grants/grant-index.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { type Page, pageOf, parsePaging } from "./paging.ts";

async function ofOrganization(c: AppContext, organizationId: string, clientId?: string): Promise<Page<ListedGrant>> {
  const { after = "", limit } = parsePaging(c);
  const all = await listGrants(runtimeOf(c), organizationId);
  const later = all.filter((grant) => grant.id > after && (!clientId || grant.clientId === clientId));
  later.sort((a, b) => (a.id < b.id ? -1 : 1));
  return pageOf(later, limit, ({ id }) => id);
}

/** The index only names candidates, so a page may be short, or even empty, and still have a next. */
async function ofEveryone(c: AppContext, clientId?: string): Promise<Page<ListedGrant>> {
  const { after, limit } = parsePaging(c);
  const page = pageOf(await listIndex(c.env, { clientId, after, limit: limit + 1 }), limit, ({ id }) => id);
  const homes = new Set(page.data.flatMap(({ id }) => homeOf(id, "grant") ?? []));
  const lists = await Promise.all([...homes].map((home) => listGrants(runtimeOf(c), home)));
  const live = new Map(lists.flat().map((grant) => [grant.id, grant]));
  return { ...page, data: page.data.flatMap(({ id }) => live.get(id) ?? []) };
}

export async function grants(c: AppContext): Promise<Response> {
  const { organizationId, clientId } = c.req.query();
  if (organizationId === undefined) return c.json(await ofEveryone(c, clientId));
  return c.json(await ofOrganization(c, parseOrganizationId(organizationId), clientId));
}

export async function removeGrant(c: AppContext): Promise<Response> {
  await revokeGrant(runtimeOf(c), c.req.param("id") ?? "");
  return c.body(null, 204);
}
