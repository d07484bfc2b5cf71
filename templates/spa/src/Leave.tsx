import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useRef } from "react";
import { Problem } from "./Problem.tsx";
import { qentrah } from "./qentrah.ts";
import { queries } from "./queries.ts";
import { type Connected, mayConnect } from "./session.ts";

/** Sign out, which is for this browser, and Disconnect, which is for everyone. */
export function Leave({ session, name }: { session: Connected; name: string }): ReactNode {
  const { organizationId, member, method, key } = session;
  const dialog = useRef<HTMLDialogElement>(null);
  // Neither records nor a half-typed client stay behind for the next person.
  function onSuccess(): void {
    sessionStorage.removeItem(`draft ${organizationId}`);
    void queries.resetQueries();
  }
  const signOut = useMutation({ mutationFn: () => qentrah.logout(), onSuccess });
  const disconnect = useMutation({ mutationFn: () => qentrah.forOrganization(organizationId).disconnect(), onSuccess });

  return (
    <>
      {/* A member of a team signs out of your own app instead. */}
      {!member && (
        <button type="button" onClick={() => signOut.mutate()}>
          Sign out
        </button>
      )}
      {/* There is no method once Qentrah has revoked the connection, or this browser's session has ended. */}
      {method && mayConnect(session) && (
        <button type="button" onClick={() => dialog.current?.showModal()}>
          Disconnect
        </button>
      )}
      {signOut.error && <Problem error={signOut.error} dismiss={signOut.reset} />}
      <dialog ref={dialog} aria-labelledby="disconnect-title" onClose={disconnect.reset}>
        <h2 id="disconnect-title">
          Disconnect <bdi>{name}</bdi>?
        </h2>
        <p>
          {key && !key.disconnectEndsConnection
            ? "Only your API key is removed, and whoever uses it loses access."
            : "Everyone who uses it in this app loses access, and so do their assistants."}{" "}
          Nothing in Qentrah is deleted.
        </p>
        {disconnect.error && <Problem error={disconnect.error} />}
        <footer>
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="button" className="primary" disabled={disconnect.isPending} onClick={() => disconnect.mutate()}>
            Yes, disconnect
          </button>
        </footer>
      </dialog>
    </>
  );
}
