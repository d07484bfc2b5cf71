import { type GrantOwner, listGrants, noSuchGrant, revokeGrant, subjectOf } from "../access/approvals.ts";
import { parseOrganizationId, requireOriginOfWrite } from "../access/identify.ts";
import { memberIn, personIn } from "../access/person.ts";
import { EdgeError, forOneWhoCannotConnect, invalidRequest } from "../errors.ts";
import { homeOf } from "../grants/credentials.ts";
import { type AppContext, type KnownMember, memberOf, note, runtimeOf } from "../http/context.ts";

interface Viewer extends GrantOwner {
  organizationId: string;
  /** They could end every grant by disconnecting, so they may see and revoke each. */
  oversees: boolean;
}

async function sessionViewer(c: AppContext, named?: string): Promise<Viewer> {
  const { session, standing } = await personIn(c, named);
  // A key's session has the key's generation, which is text.
  const oversees = typeof standing.generation === "number" && standing.teamId === undefined;
  return { organizationId: session.organizationId, subject: await subjectOf(session, standing), oversees };
}

/** It takes no `assistants`: someone who has lost that right may still end what they approved. */
async function memberViewer(c: AppContext, member: KnownMember | null, named?: string): Promise<Viewer> {
  if (!member) throw new EdgeError("manager_required", { message: "Nobody is signed in to this app." });
  const { teamId, accountId, manages } = member;
  const { caller, subject } = await memberIn(c, member, named).catch((thrown: unknown) => {
    throw manages || !(thrown instanceof EdgeError) ? thrown : forOneWhoCannotConnect(thrown);
  });
  return { organizationId: caller.organizationId, subject, member: { teamId, accountId }, oversees: manages };
}

async function viewerIn(c: AppContext, fallback?: string): Promise<Viewer> {
  requireOriginOfWrite(c);
  const asked = c.req.query("organizationId");
  const named = asked === undefined ? fallback : parseOrganizationId(asked);
  const member = await memberOf(c);
  const viewer = await (member === undefined ? sessionViewer(c, named) : memberViewer(c, member, named));
  note(c, { organizationId: viewer.organizationId });
  return viewer;
}

function asksForAll(c: AppContext, { oversees, member }: Viewer): boolean {
  const all = c.req.query("all") ?? "false";
  if (all !== "true" && all !== "false") throw invalidRequest("all must be true or false.");
  if (all === "false" || oversees) return all === "true";
  const who = member ? "manages your team" : "may disconnect the organization";
  throw new EdgeError("manager_required", { message: `Only someone who ${who} can list everyone's apps.` });
}

/** The apps that this person has approved, or with `all=true` that anyone has. The operator's services are not among them. */
export async function ownGrants(c: AppContext): Promise<Response> {
  const viewer = await viewerIn(c);
  const grants = await listGrants(runtimeOf(c), viewer.organizationId, asksForAll(c, viewer) ? undefined : viewer);
  return c.json({ data: grants.flatMap(({ type, ...grant }) => (type === "person" ? [grant] : [])) });
}

export async function revokeOwnGrant(c: AppContext): Promise<Response> {
  const runtime = runtimeOf(c);
  const id = c.req.param("id") ?? "";
  const home = homeOf(id, "grant");
  const viewer = await viewerIn(c, home);
  if (home !== viewer.organizationId) throw noSuchGrant();
  const everyones = viewer.oversees ? await listGrants(runtime, home) : [];
  const isOverseen = everyones.some((grant) => grant.id === id && grant.type === "person");
  await revokeGrant(runtime, id, isOverseen ? undefined : viewer);
  return c.body(null, 204);
}
