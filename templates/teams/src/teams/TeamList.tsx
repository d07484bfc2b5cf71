import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect } from "react";
import { Problem } from "../Problem.tsx";
import { auth, dataOf } from "./auth.ts";
import { Field, Form } from "./Form.tsx";
import { addressOf } from "./tab.ts";

/**
 * A page of the Worker's, such as an assistant's, sends a visitor to /sign-in with its address. One with a `return_to`
 * of its own is passed over, since that may name another team than the one that the person now chooses.
 */
function waitingPage(): string | undefined {
  const address = new URLSearchParams(location.search).get("return_to");
  const url = address ? URL.parse(address, location.origin) : null;
  return url?.origin === location.origin && !url.searchParams.has("return_to") ? url.href : undefined;
}

async function open(organizationId: string): Promise<void> {
  await dataOf(auth.organization.setActive({ organizationId }));
  location.assign(waitingPage() ?? addressOf(organizationId));
}

async function create(name: string): Promise<void> {
  const { id } = await dataOf(auth.organization.create({ name, slug: crypto.randomUUID() }));
  location.assign(addressOf(id));
}

export function TeamList({ userId }: { userId: string }): ReactNode {
  const teams = useQuery({ queryKey: ["teams", userId], queryFn: () => dataOf(auth.organization.list()) });
  const only = location.pathname === "/" && teams.data?.length === 1 ? teams.data[0]?.id : undefined;
  useEffect(() => {
    if (only) location.replace(addressOf(only));
  }, [only]);
  if (only || teams.isPending) return null;
  return (
    <main className="narrow">
      <section>
        <h1>Your teams</h1>
        {teams.error && <Problem error={teams.error} retry={() => void teams.refetch()} />}
        {teams.data?.length === 0 && <p>You are in no team. Make one, or open the link that a colleague sent you.</p>}
        {teams.data?.map(({ id, name }) => (
          <Form key={id} action={name} submit={() => open(id)} />
        ))}
      </section>
      <Form action="Make a team" primary submit={(field) => create(field("name"))}>
        <Field label="New team's name" name="name" maxLength={100} />
      </Form>
    </main>
  );
}
