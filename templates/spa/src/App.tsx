import { QueryClientProvider, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Organization } from "./Organization.tsx";
import { Problem } from "./Problem.tsx";
import { qentrah } from "./qentrah.ts";
import { isPassing, queries } from "./queries.ts";
import { Refusal } from "./Refusal.tsx";
import { Welcome } from "./Welcome.tsx";

export function App(): ReactNode {
  return (
    <QueryClientProvider client={queries}>
      <main>
        <Page />
      </main>
    </QueryClientProvider>
  );
}

function Page(): ReactNode {
  const query = useQuery({ queryKey: ["session"], queryFn: ({ signal }) => qentrah.session({ signal }), staleTime: 0 });
  const { data: session, dataUpdatedAt, error, refetch } = query;
  const problem = error && <Problem error={error} retry={refetch} />;
  if (!session || (error && !isPassing(error))) return problem || <p role="status">Loading…</p>;

  const { organizationId, status } = session;
  return (
    <>
      {problem}
      {/* With this key, it goes once the connection has changed. */}
      <Refusal key={`${organizationId} ${status}`} session={session} />
      {organizationId ? (
        <Organization key={organizationId} session={{ ...session, organizationId }} now={dataUpdatedAt} />
      ) : (
        <section className="welcome">
          <h1>My app</h1>
          <Welcome session={session} />
        </section>
      )}
    </>
  );
}
