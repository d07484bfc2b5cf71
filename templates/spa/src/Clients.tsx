import type { CallOptions, QentrahClient } from "qentrah-edge/client";
import { type ReactNode, useCallback, useState } from "react";
import { AddClient } from "./AddClient.tsx";
import { Problem } from "./Problem.tsx";
import { Text } from "./Text.tsx";
import { useLoad } from "./useLoad.ts";

const PAGE_SIZE = 10;
const MAX_AGE = 30;

export function Clients({ organization, mayAdd }: { organization: QentrahClient; mayAdd: boolean }): ReactNode {
  // With maxAge, all keystrokes and pages share one call to Qentrah.
  const [query, setQuery] = useState({ search: "", offset: 0, maxAge: MAX_AGE });
  const load = useCallback(
    async (options: CallOptions) => {
      const list = await organization.clients.list({ ...query, limit: PAGE_SIZE, sort: "name" }, options);
      return { ...list, offset: query.offset };
    },
    [organization, query],
  );
  const { value: page, error, reload } = useLoad(load);
  const matched = page?.meta?.matched ?? 0;
  const show = (search: string, offset: number, maxAge = MAX_AGE): void => setQuery({ search, offset, maxAge });
  const turn = (pages: number): void => show(query.search, query.offset + pages * PAGE_SIZE);

  return (
    <section aria-label="Clients">
      <header>
        <h2>Clients</h2>
        <input
          type="search"
          dir="auto"
          aria-label="Search clients"
          placeholder="Search"
          value={query.search}
          onChange={(event) => show(event.target.value, 0)}
        />
      </header>
      {error && <Problem error={error} retry={reload} />}
      {page && (
        <>
          <table>
            <thead>
              <tr>
                <th>Name</th>
                <th>Type</th>
                <th>Budget</th>
              </tr>
            </thead>
            <tbody>
              {page.data.map(({ id, name, type, budget }) => (
                <tr key={id}>
                  <td>
                    <Text>{name}</Text>
                  </td>
                  <td>{type}</td>
                  <td>
                    <Text>{budget}</Text>
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
          <footer>
            <p role="status">
              {page.data.length > 0
                ? `${page.offset + 1}–${page.offset + page.data.length} of ${matched}`
                : "No clients"}
            </p>
            <button type="button" disabled={query.offset === 0} onClick={() => turn(-1)}>
              Previous
            </button>
            <button type="button" disabled={query.offset + PAGE_SIZE >= matched} onClick={() => turn(1)}>
              Next
            </button>
          </footer>
          {page.meta?.partial && <p>Qentrah lists only its oldest clients, so newer ones are missing here.</p>}
        </>
      )}
      {mayAdd && <AddClient organization={organization} onAdded={() => show(query.search, query.offset, 0)} />}
    </section>
  );
}
