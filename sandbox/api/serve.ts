import type { Context } from "hono";
import type { Services } from "../services.ts";
import { intercept } from "../traffic/intercept.ts";
import { ApiError } from "./api-error.ts";

export const API_BASE = "/api/v1/partner/organizations/:organizationId";

/** Both hosts turn any exception into an answer with its text; they differ in the status. */
export function serve(
  services: Services,
  c: Context,
  usualStatus: number,
  answer: () => Promise<object>,
): Promise<Response> {
  const organization = services.database.organizations.get(c.req.param("organizationId") ?? "");
  return intercept(services, c, organization?.id, "api", async () => {
    try {
      return Response.json(await answer());
    } catch (error) {
      const status = error instanceof ApiError ? error.status : usualStatus;
      return Response.json({ error: (error as Error).message }, { status });
    }
  });
}

export function bearerOf(c: Context): string | undefined {
  const query = c.req.query();
  if ("access_token" in query || "token" in query) {
    throw new ApiError(400, "Bearer tokens must use the Authorization header.");
  }
  return c.req.header("Authorization")?.match(/^Bearer\s+(.+)$/i)?.[1];
}

/** No body counts as `{}`, and a broken one throws the parser's own message. */
export async function bodyOf(c: Context): Promise<unknown> {
  return JSON.parse((await c.req.text()).trim() || "{}");
}
