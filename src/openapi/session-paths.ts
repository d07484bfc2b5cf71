import * as z from "zod/v4";
import type { Config } from "../config.ts";
import type { HeldOrganization, SessionState } from "../connect/session-state.ts";
import type { JsonObject } from "../json.ts";
import { grantPaths } from "./grant-paths.ts";
import type { NamedSchemas } from "./schemas.ts";
import { entry, NEEDS_ORIGIN, NO_CONTENT, organizationId, ROOT, time } from "./session-entry.ts";

/** What a browser's script calls about its own session. Signing in is a navigation, so it is no operation. */
export function sessionPaths({ agentAccess }: Config, schemas: NamedSchemas): Record<string, JsonObject> {
  const heldOrganization = z.object({
    organizationId: z.string(),
    organizationName: z.string().nullable().describe("As Qentrah last gave it. It is null while it is not known."),
    status: z.enum(["connected", "paused", "reconnect_required"]),
    method: z.enum(["oauth", "api_key"]).nullable(),
    scopes: z.array(z.string()),
    missingScopes: z.array(z.string()).describe("The scopes that this app asks for and the credential in use lacks."),
    expiresAt: time.nullable(),
    key: z
      .object({ name: z.string().nullable(), disconnectEndsConnection: z.boolean() })
      .optional()
      .describe("Only in a session that was made with a key."),
  }) satisfies z.ZodType<HeldOrganization>;
  const session = heldOrganization.extend({
    organizationId: z.string().nullable(),
    status: z.enum([...heldOrganization.shape.status.options, "disconnected"]),
    organizations: z.array(heldOrganization),
    authorizeUrl: z.string().describe("Where to send the browser to sign in."),
    member: z
      .object({
        manages: z.boolean().describe("They may connect, reconnect and disconnect."),
        assistants: z.boolean().describe("They may approve an assistant."),
        openedFor: z.string().optional().describe("With it as opened_for, /start refuses another team or account."),
      })
      .nullable()
      .optional()
      .describe("Only where the app admits its teams' members. It is null when nobody is signed in to the app."),
  }) satisfies z.ZodType<SessionState>;
  schemas.name("HeldOrganization", heldOrganization);
  const state = { description: "It is a 200 without a session too.", ...schemas.content("Session", session) };
  const chosen = z.strictObject({ organizationId: organizationId.optional() });
  const done = schemas.responses(NO_CONTENT);
  return {
    [`${ROOT}/session`]: {
      get: entry(
        "getSession",
        "Describe what this browser holds, or its team's organization.",
        schemas.responses({ 200: state }),
        {
          security: [{ session: [] }, {}],
        },
      ),
    },
    ...(agentAccess && grantPaths(schemas)),
    [`${ROOT}/disconnect`]: {
      post: entry("disconnect", `Disconnect an organization, or remove this session's key. ${NEEDS_ORIGIN}`, done, {
        requestBody: { required: false, ...schemas.content("Disconnection", chosen) },
      }),
    },
    [`${ROOT}/logout`]: { post: entry("logout", `End this browser's sessions. ${NEEDS_ORIGIN}`, done) },
  };
}
