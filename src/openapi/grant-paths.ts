import * as z from "zod/v4";
import type { ListedGrant } from "../access/approvals.ts";
import type { JsonObject } from "../json.ts";
import { type NamedSchemas, parameter } from "./schemas.ts";
import { entry, NEEDS_ORIGIN, NO_CONTENT, organizationId, ROOT, time } from "./session-entry.ts";

export function grantPaths(schemas: NamedSchemas): Record<string, JsonObject> {
  const grant = z.object({
    id: z.string(),
    clientId: z.string(),
    clientName: z.string(),
    organizationId: z.string(),
    accountId: z.string().nullable().describe("The member who approved it, where the app admits members."),
    scopes: z.array(z.string()),
    createdAt: time,
    expiresAt: time,
  }) satisfies z.ZodType<Omit<ListedGrant, "type">>;
  const all = z
    .boolean()
    .describe("List everyone's. It takes a team's manager or, outside a team, a consent's session.");
  schemas.name("Grant", grant);
  const list = {
    description: "The newest first.",
    ...schemas.content("GrantList", z.object({ data: z.array(grant) })),
  };
  return {
    [`${ROOT}/grants`]: {
      get: entry(
        "listGrants",
        "List the apps that this person has approved, or that anyone has.",
        schemas.responses({ 200: list }),
        {
          parameters: [
            parameter("organizationId", "query", organizationId.optional()),
            parameter("all", "query", all.optional()),
          ],
        },
      ),
    },
    [`${ROOT}/grants/{id}`]: {
      delete: entry("revokeGrant", `Revoke one of those apps. ${NEEDS_ORIGIN}`, schemas.responses(NO_CONTENT), {
        parameters: [parameter("id", "path", z.string())],
      }),
    },
  };
}
