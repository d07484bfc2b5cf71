import * as z from "zod/v4";
import { API_ROOT } from "../api/addresses.ts";
import type { OrganizationPage } from "../api/organizations.ts";
import type { JsonObject } from "../json.ts";
import { type NamedSchemas, parameter } from "./schemas.ts";

/** The list of organizations, which only a token can ask for. */
export function organizationPaths(schemas: NamedSchemas): Record<string, JsonObject> {
  const page = z.object({
    data: z.array(
      z.object({
        organizationId: z.string(),
        status: z.enum(["connected", "paused", "reconnect_required"]),
        teamId: z.string().nullable().describe("The team that holds the connection."),
      }),
    ),
    nextCursor: z.string().nullable().describe("It is null on the last page."),
  }) satisfies z.ZodType<OrganizationPage>;
  const get = {
    operationId: "listOrganizations",
    summary: "List the connected organizations that this token may use.",
    tags: ["organizations"],
    security: [{ bearer: [] }, { oauth: [] }],
    parameters: [
      parameter("limit", "query", z.int().min(1).max(500).optional().describe("100 by default.")),
      parameter("cursor", "query", z.string().optional().describe("The nextCursor of the page before.")),
    ],
    responses: schemas.responses({
      200: { description: "In the order of their ids.", ...schemas.content("OrganizationPage", page) },
    }),
  };
  return { [`${API_ROOT}/organizations`]: { get } };
}
