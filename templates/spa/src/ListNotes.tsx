import type { UseQueryResult } from "@tanstack/react-query";
import type { ListOf } from "qentrah-edge/client";
import type { ReactNode } from "react";
import { Problem } from "./Problem.tsx";

type List = UseQueryResult<Pick<ListOf<"clients">, "meta">>;

/** What stands in for a list's count while it is on its way. */
export function waitingText({ fetchStatus }: List): string | undefined {
  return { fetching: "Loading…", paused: "You are offline. Waiting for a connection…", idle: undefined }[fetchStatus];
}

/** Why a list failed, or what it may miss. */
export function ListNotes({ list: { data, error, refetch }, of }: { list: List; of: string }): ReactNode {
  if (error) return <Problem error={error} retry={refetch} />;
  const { partial, scanned = 0 } = data?.meta ?? {};
  if (partial) return <p className="problem">Qentrah lists only its oldest {of}, so newer ones are missing here.</p>;
  if (scanned < 450) return null;
  return (
    <p className="problem">
      Qentrah lists only its oldest 500 {of}, counting deleted ones. This list is near that limit, so new ones may be
      missing.
    </p>
  );
}
