import type { SessionState } from "qentrah-edge/client";
import type { ReactNode } from "react";
import { AuthorizeButton } from "./Problem.tsx";
import { mayConnect } from "./session.ts";

/** What to do while there is no connection to use. */
export function Welcome({ session }: { session: SessionState }): ReactNode {
  // Put your own sign-in here.
  if (session.member === null) return <p>Sign in to continue.</p>;

  const hasEnded = session.status === "reconnect_required";
  if (!mayConnect(session)) {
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
