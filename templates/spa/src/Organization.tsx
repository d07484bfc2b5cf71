import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { AddClient } from "./AddClient.tsx";
import { Clients } from "./Clients.tsx";
import { Leave } from "./Leave.tsx";
import { AuthorizeButton } from "./Problem.tsx";
import { Properties } from "./Properties.tsx";
import { qentrah } from "./qentrah.ts";
import { maxAge } from "./queries.ts";
import { type Connected, mayConnect } from "./session.ts";
import { Welcome } from "./Welcome.tsx";

/** Each part is shown only to those who have its scope. */
const PARTS = [
  { scope: "client:read", purpose: "see clients", Part: Clients },
  { scope: "client:create", purpose: "add clients", Part: AddClient },
  { scope: "property:read", purpose: "see properties", Part: Properties },
];

const RENEWAL_MS = 48 * 3_600_000;

export function Organization({ session, now }: { session: Connected; now: number }): ReactNode {
  const { organizationId, organizationName, status, scopes, missingScopes, expiresAt } = session;
  const hasEnded = status === "reconnect_required";
  // Just after a first sign-in, the session may not have the name yet.
  const { data: me } = useQuery({
    queryKey: [organizationId, "me"],
    queryFn: ({ signal }) => qentrah.forOrganization(organizationId).me({ maxAge: maxAge("me"), signal }),
    enabled: !organizationName && !hasEnded && scopes.includes("organization:read"),
  });
  const name = organizationName ?? me?.organization?.name ?? "Your organization";
  const shown = PARTS.filter(({ scope }) => scopes.includes(scope));
  const missing = PARTS.filter(({ scope }) => missingScopes.includes(scope));

  return (
    <>
      <header>
        <h1>
          <bdi>{name}</bdi>
        </h1>
        <Leave session={session} name={name} />
      </header>
      {hasEnded ? (
        <section className="welcome">
          <Welcome session={session} />
        </section>
      ) : (
        <>
          {expiresAt && Date.parse(expiresAt) - now < RENEWAL_MS && (
            <Reconnect session={session} label="Renew">
              Your access ends on{" "}
              {new Date(expiresAt).toLocaleString("en", { dateStyle: "medium", timeStyle: "short" })}.
            </Reconnect>
          )}
          {missing.length > 0 && (
            <Reconnect session={session} label="Reconnect">
              The {session.method === "api_key" ? "API key in use" : "connection to Qentrah"} lacks the permission to{" "}
              {missing.map(({ purpose, scope }) => `${purpose} (${scope})`).join(" and to ")}.
            </Reconnect>
          )}
          {shown.length + missing.length === 0 && <p>You have no permission to see clients or properties.</p>}
          {shown.map(({ scope, Part }) => (
            <Part key={scope} session={session} />
          ))}
        </>
      )}
    </>
  );
}

/** News that a new authorization would mend, with the button for those who may use it. */
function Reconnect({
  session,
  label,
  children,
}: {
  session: Connected;
  label: string;
  children: ReactNode;
}): ReactNode {
  return (
    <div className="problem">
      <p>
        {children} {!mayConnect(session) && `Ask your organization's owner to ${label.toLowerCase()}.`}
      </p>
      {mayConnect(session) && <AuthorizeButton label={label} />}
    </div>
  );
}
