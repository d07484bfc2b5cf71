import { subjectOf } from "../access/approvals.ts";
import { personIn } from "../access/person.ts";
import type { BrowserSession } from "../access/session-cookie.ts";
import { toEdgeError } from "../errors.ts";
import { opensData } from "../grants/audiences.ts";
import type { AppContext } from "../http/context.ts";
import { isJsonObject } from "../json.ts";
import type { Runtime } from "../platform/env.ts";
import { me } from "../qentrah/operations.ts";
import { SECOND, withDeadline } from "../time.ts";
import type { Standing } from "../vault/rules/admission.ts";
import { performJson } from "../workspace/perform.ts";

/** The signed-in person who is asked for consent. */
export interface Approver {
  session: BrowserSession;
  standing: Standing;
  subject: string;
}

function needsSignIn(thrown: unknown): boolean {
  const { code, action } = toEdgeError(thrown);
  return code !== "scope_denied" && (action === "authorize" || action === "reconnect");
}

/**
 * `null` when the person must go through Qentrah first. The object is asked afresh, never a cache. Under `admitMembers`
 * it throws for anyone but a manager.
 */
export async function findApprover(c: AppContext, organizationId?: string): Promise<Approver | null> {
  try {
    const { session, standing } = await personIn(c, organizationId);
    if (standing.status === "reconnect_required") return null;
    return { session, standing, subject: await subjectOf(session, standing) };
  } catch (thrown) {
    if (needsSignIn(thrown)) return null;
    throw thrown;
  }
}

/** A person can pass on only what their own session holds. Empty when that leaves nothing that the client is after. */
export function grantable({ standing }: Approver, asked: string[]): string[] {
  const scopes = asked.filter((scope) => !opensData(scope) || standing.scopes.includes(scope));
  return asked.some(opensData) && !scopes.some(opensData) ? [] : scopes;
}

/** The organization's name, or its id if Qentrah gives none. `null` when asking shows that the connection is dead. */
export async function organizationNameOf(runtime: Runtime, { session }: Approver): Promise<string | null> {
  try {
    const { organization } = await withDeadline(3 * SECOND, performJson(runtime, session, me, {}));
    const name = isJsonObject(organization) && typeof organization.name === "string" && organization.name.trim();
    return name || session.organizationId;
  } catch (thrown) {
    return needsSignIn(thrown) ? null : session.organizationId;
  }
}
