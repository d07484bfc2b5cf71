import { createAuthClient } from "better-auth/client";
import { organizationClient } from "better-auth/client/plugins";

/** What Better Auth calls an organization is a team here. */
export const auth = createAuthClient({ plugins: [organizationClient()] });

export type Team = typeof auth.$Infer.ActiveOrganization;

type Answer = { data: unknown; error: { message?: string } | null };
type Data<Given extends Answer> = Extract<Given, { error: null }>["data"];

/** Better Auth returns its errors, and TanStack Query wants them thrown. */
export async function dataOf<Given extends Answer>(call: Promise<Given>): Promise<Data<Given>> {
  const answer = await call;
  if (answer.error) throw new Error(answer.error.message ?? "That did not work. Try again.");
  return answer.data;
}
