import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Problem } from "../Problem.tsx";
import { auth, dataOf } from "./auth.ts";
import { Form } from "./Form.tsx";
import { Invitation } from "./Invitation.tsx";
import { SignIn } from "./SignIn.tsx";
import { TeamList } from "./TeamList.tsx";
import { TeamPage } from "./TeamPage.tsx";
import { teamId } from "./tab.ts";

const HOUR_MS = 3_600_000;

async function signOut(): Promise<void> {
  await dataOf(auth.signOut());
  // A half-typed client is kept there.
  sessionStorage.clear();
  location.reload();
}

/** The whole page: the sign-in, or the screen that the address asks for. */
export function Account(): ReactNode {
  // This call is also what extends the session, which otherwise ends after a week.
  const session = useQuery({
    queryKey: ["session"],
    queryFn: () => dataOf(auth.getSession()),
    refetchInterval: HOUR_MS,
  });
  const user = session.data?.user;
  return (
    <>
      {session.error && <Problem error={session.error} retry={() => void session.refetch()} />}
      {session.data === null && <SignIn />}
      {user && (
        <div key={user.id}>
          <header className="account">
            <a href="/teams">Your teams</a>
            <bdi>{user.email}</bdi>
            <Form action="Sign out" submit={signOut} />
          </header>
          <Screen userId={user.id} />
        </div>
      )}
    </>
  );
}

function Screen({ userId }: { userId: string }): ReactNode {
  if (location.pathname === "/invitation") return <Invitation userId={userId} id={location.hash.slice(1)} />;
  return teamId ? <TeamPage userId={userId} teamId={teamId} /> : <TeamList userId={userId} />;
}
