import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { App } from "../App.tsx";
import { Problem } from "../Problem.tsx";
import { auth, dataOf, type Team } from "./auth.ts";
import { Members } from "./Members.tsx";
import { Notes } from "./Notes.tsx";

/** `null` for a team that the person is not in, or that is gone. */
async function load(organizationId: string): Promise<Team | null> {
  // An assistant's page names no team, so the Worker takes the active one.
  const { error } = await auth.organization.setActive({ organizationId });
  if (error?.status === 400 || error?.status === 403) return null;
  return dataOf(auth.organization.getFullOrganization({ query: { organizationId } }));
}

export function TeamPage({ userId, teamId }: { userId: string; teamId: string }): ReactNode {
  const { data: team, error, refetch } = useQuery({ queryKey: ["team", userId, teamId], queryFn: () => load(teamId) });
  if (team === undefined) return error && <Problem error={error} retry={() => void refetch()} />;
  if (team === null) {
    return (
      <main className="narrow">
        <h1>You are not in this team</h1>
        <a href="/teams">Choose another, or make one</a>
      </main>
    );
  }
  return (
    <>
      <p className="team-name">
        Team: <bdi>{team.name}</bdi>
      </p>
      <App />
      <aside className="team">
        <Notes />
        <Members team={team} userId={userId} />
      </aside>
    </>
  );
}
