import { createApp, createStandaloneApp } from "./app.ts";
import { scheduled } from "./ops/sweep.ts";
import type { Env } from "./platform/env.ts";

export { type AccountId, bindToAccount } from "./access/account.ts";
export type { OrganizationOrTeam } from "./access/backends.ts";
export { type AdmitMembersOptions, admitMembers, type Member } from "./access/members.ts";
export { QentrahWorkspace } from "./api/entrypoint.ts";
export { type QentrahCaller, type RequireOrganizationOptions, requireOrganization } from "./api/middleware.ts";
export type { OrganizationPage, OrganizationQuery } from "./api/organizations.ts";
export { revokeGrants } from "./api/revoke-grants.ts";
export { disconnectTeam, listOrganizations, workspaceFor } from "./api/workspace-for.ts";
export type { Workspace, WorkspaceBinding, WorkspaceResult } from "./api/workspace-methods.ts";
export type { AppOptions } from "./app.ts";
export type { Connected, OnConnected } from "./connect/on-connected.ts";
export { type Action, EdgeError, type ErrorBody, type ErrorCode } from "./errors.ts";
export type { ConnectionEvent, QentrahEvent, RecordsChanged } from "./events/types.ts";
export { Organization } from "./organization.ts";
export type { EditionName, ListOf, Me, QueryOf, RecordOf, ResourceName, Upserted, WriteOf } from "./qentrah/records.ts";
export { createApp, type Env, scheduled };

function standalone(): ExportedHandler<Env> {
  return { fetch: createStandaloneApp().fetch, scheduled };
}

const worker: ExportedHandler<Env> = /* @__PURE__ */ standalone();

export default worker;
