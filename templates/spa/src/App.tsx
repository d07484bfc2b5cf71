import type { SessionState } from "qentrah-edge/client";
import { type ReactNode, useMemo, useState } from "react";
import { Clients } from "./Clients.tsx";
import { Problem } from "./Problem.tsx";
import { Properties } from "./Properties.tsx";
import { callbackError, qentrah } from "./qentrah.ts";
import { useLoad } from "./useLoad.ts";
import { useWhenInFront } from "./useWhenInFront.ts";
import { Welcome } from "./Welcome.tsx";

const CALLBACK_ERRORS: Record<string, string> = {
  access_denied: "Access was not allowed. Only an owner of the organization in Qentrah can allow it.",
  wrong_organization:
    "That organization cannot be connected. Your team already has another, or another team has this one. Check which is active in Qentrah.",
};

export function App(): ReactNode {
  const { value: session, error, reload } = useLoad(qentrah.session);
  useWhenInFront(reload);
  return (
    <main>
      {callbackError && (
        <p className="problem" role="alert">
          {CALLBACK_ERRORS[callbackError] ?? "The authorization did not finish."}
        </p>
      )}
      {error && <Problem error={error} retry={reload} />}
      {session &&
        (session.organizationId && session.status !== "reconnect_required" ? (
          <Organization
            key={session.organizationId}
            id={session.organizationId}
            session={session}
            onSignedOut={reload}
          />
        ) : (
          <Welcome session={session} />
        ))}
    </main>
  );
}

interface OrganizationProps {
  id: string;
  session: SessionState;
  onSignedOut(): void;
}

function Organization({ id, session, onSignedOut }: OrganizationProps): ReactNode {
  // Named, because another tab can change which organization is the default.
  const organization = useMemo(() => qentrah.forOrganization(id), [id]);
  const { value: me, error, reload } = useLoad(organization.me);
  const [signOutError, setSignOutError] = useState<Error>();
  const signOut = (): Promise<void> => qentrah.logout().then(onSignedOut, setSignOutError);
  return (
    <>
      <header>
        <h1>
          <bdi>{me?.organization?.name ?? "Your organization"}</bdi>
        </h1>
        {/* A member of a team signs out of your own app instead. */}
        {!session.member && (
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        )}
      </header>
      {signOutError && <Problem error={signOutError} retry={signOut} />}
      {error ? (
        <Problem error={error} retry={reload} />
      ) : (
        <>
          <Clients organization={organization} mayAdd={session.scopes.includes("client:create")} />
          <Properties organization={organization} />
        </>
      )}
    </>
  );
}
