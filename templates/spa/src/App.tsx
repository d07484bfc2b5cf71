import { type ReactNode, useMemo, useState } from "react";
import { Clients } from "./Clients.tsx";
import { AuthorizeButton, Problem } from "./Problem.tsx";
import { Properties } from "./Properties.tsx";
import { callbackError, qentrah } from "./qentrah.ts";
import { useLoad } from "./useLoad.ts";
import { useWhenInFront } from "./useWhenInFront.ts";

const CALLBACK_ERRORS: Record<string, string> = {
  access_denied: "Access was not allowed. Only an owner of the organization in Qentrah can allow it.",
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
            scopes={session.scopes}
            onSignedOut={reload}
          />
        ) : (
          <Welcome hasEnded={session.status === "reconnect_required"} />
        ))}
    </main>
  );
}

function Welcome({ hasEnded }: { hasEnded: boolean }): ReactNode {
  return (
    <section className="welcome">
      <h1>My app</h1>
      <p>
        {hasEnded
          ? "The connection to Qentrah has ended. Reconnect to continue."
          : "Connect your Qentrah organization to see its clients and properties."}
      </p>
      <AuthorizeButton />
    </section>
  );
}

function Organization({ id, scopes, onSignedOut }: { id: string; scopes: string[]; onSignedOut(): void }): ReactNode {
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
        <button type="button" onClick={signOut}>
          Sign out
        </button>
      </header>
      {signOutError && <Problem error={signOutError} retry={signOut} />}
      {error ? (
        <Problem error={error} retry={reload} />
      ) : (
        <>
          <Clients organization={organization} mayAdd={scopes.includes("client:create")} />
          <Properties organization={organization} />
        </>
      )}
    </>
  );
}
