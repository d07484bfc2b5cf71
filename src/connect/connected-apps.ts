import { listGrants, noSuchGrant, revokeGrant, subjectOf } from "../access/approvals.ts";
import { parseOrganizationId, requireOriginOfWrite } from "../access/identify.ts";
import { personIn } from "../access/person.ts";
import { homeOf } from "../grants/credentials.ts";
import { type AppContext, note, runtimeOf } from "../http/context.ts";

async function approverIn(c: AppContext, fallback?: string): Promise<{ organizationId: string; subject: string }> {
  requireOriginOfWrite(c);
  const named = c.req.query("organizationId");
  const { session, standing } = await personIn(c, named === undefined ? fallback : parseOrganizationId(named));
  const { organizationId } = session;
  note(c, { organizationId });
  return { organizationId, subject: await subjectOf(session, standing) };
}

/** The apps that the signed-in person has approved, and no colleague's. */
export async function ownGrants(c: AppContext): Promise<Response> {
  const { organizationId, subject } = await approverIn(c);
  const grants = await listGrants(runtimeOf(c), organizationId, subject);
  return c.json({ data: grants.map(({ type: _, ...grant }) => grant) });
}

export async function revokeOwnGrant(c: AppContext): Promise<Response> {
  const id = c.req.param("id") ?? "";
  const home = homeOf(id, "grant");
  const { organizationId, subject } = await approverIn(c, home);
  if (home !== organizationId) throw noSuchGrant();
  await revokeGrant(runtimeOf(c), id, subject);
  return c.body(null, 204);
}
