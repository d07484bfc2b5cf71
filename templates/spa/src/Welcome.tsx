import type { SessionState } from "qentrah-edge/client";
import type { ReactNode } from "react";
import { AuthorizeButton } from "./Problem.tsx";

/** The page while there is no connection to use. */
export function Welcome({ session }: { session: SessionState }): ReactNode {
  return (
    <section className="welcome">
      <h1>My app</h1>
      <NextStep session={session} />
    </section>
  );
}

/** The session has `member` once the Worker uses `admitMembers`: see node_modules/qentrah-edge/docs/teams.md. */
function NextStep({ session: { status, member } }: { session: SessionState }): ReactNode {
  // Put your own sign-in here.
  if (member === null) return <p>Sign in to continue.</p>;

  const hasEnded = status === "reconnect_required";
  if (member && !member.manages) {
    return (
      <p>
        {hasEnded
          ? "The connection to Qentrah has ended. Ask your organization's owner to reconnect."
          : "Your team is not connected to Qentrah yet. Ask your organization's owner to connect it."}
      </p>
    );
  }
  return (
    <>
      <p>
        {hasEnded
          ? "The connection to Qentrah has ended. Reconnect to continue."
          : "Connect your Qentrah organization to see its clients and properties."}
      </p>
      <AuthorizeButton />
    </>
  );
}
