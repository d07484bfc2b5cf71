import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Problem } from "../Problem.tsx";
import { auth, dataOf } from "./auth.ts";
import { Form } from "./Form.tsx";
import { addressOf } from "./tab.ts";

async function accept(invitationId: string): Promise<void> {
  const { member } = await dataOf(auth.organization.acceptInvitation({ invitationId }));
  location.assign(addressOf(member.organizationId));
}

/** Where an invitation's link leads. */
export function Invitation({ userId, id }: { userId: string; id: string }): ReactNode {
  const { data, error } = useQuery({
    queryKey: ["invitation", userId, id],
    queryFn: () => dataOf(auth.organization.getInvitation({ query: { id } })),
  });
  return (
    <main className="narrow">
      <h1>Invitation</h1>
      {data && (
        <>
          <p>
            <bdi>{data.inviterEmail}</bdi> invites you to <bdi>{data.organizationName}</bdi>.
          </p>
          <Form action="Join the team" primary submit={() => accept(id)} />
        </>
      )}
      {error && !data && (
        <>
          <Problem error={error} />
          <p>A link works once, for 48 hours, and only for the address that was invited. Ask for a new one.</p>
        </>
      )}
    </main>
  );
}
