import { isJsonObject, type JsonObject } from "../json.ts";
import type { Asked, Edition } from "./edition.ts";
import { estate } from "./estate.ts";
import { choice } from "./fields.ts";

/** A row there is `{id, resourceType, data, createdAt, updatedAt}`, and a delete gives `{deleted, id}`. */
function flat(row: unknown, { organizationId }: Asked): unknown {
  if (!isJsonObject(row)) return row;
  if (!isJsonObject(row.data)) return row.deleted === true ? { deleted: true } : row;
  const { id, data, createdAt, updatedAt } = row;
  return { ...data, id, _id: id, _creationTime: createdAt, organizationId, createdAt, updatedAt };
}

function reshape(answer: JsonObject, asked: Asked): JsonObject {
  const { resource, organizationId, clientId, scopes } = asked;
  if (resource === "me") {
    // That host has no connections, and names neither the app nor the scopes.
    const app = { partnerAppId: clientId, connectionId: organizationId, appName: clientId };
    return { organizationId, ...app, scopes, organization: answer };
  }
  const { data } = answer;
  return { ...answer, data: Array.isArray(data) ? data.map((row) => flat(row, asked)) : flat(data, asked) };
}

const { properties, media } = estate.resources;

/** Qentrah's own test host. It answers in the Workspace's shapes here, so that an app moves to production unchanged. */
export const partnersSandbox = {
  resources: {
    ...estate.resources,
    // Its later builds have these in place of properties.
    assets: { ...properties, one: "asset" },
    media: {
      ...media,
      fields: { ...media.fields, resourceType: choice(...media.fields.resourceType.choices, "asset") },
    },
  },
  // Its early builds refuse `asset:read`, and its later ones `property:read`, so neither is a safe default.
  defaultScopes: ["organization:read", "client:read", "project:read", "task:read"],
  methods: ["oauth"],
  oauth: {
    authorizePath: "/sandbox/oauth/authorize",
    tokenPath: "/sandbox/oauth/token",
    revokePath: null,
    probePath: null,
    refusedScopes: ["offline_access", "openid"],
    consentMs: null,
    punishesReplay: false,
  },
  maxRows: 100,
  countsDeleted: false,
  hasInbound: false,
  checksKind: true,
  storesAnyField: true,
  ignoresParent: true,
  reshape,
} as const satisfies Edition;
