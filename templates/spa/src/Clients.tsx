import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { RecordOf } from "qentrah-edge/client";
import { writableFields } from "qentrah-edge/fields";
import { type ReactNode, useState } from "react";
import { ListNotes, waitingText } from "./ListNotes.tsx";
import { qentrah } from "./qentrah.ts";
import { maxAge } from "./queries.ts";
import type { Connected } from "./session.ts";
import { Text } from "./Text.tsx";

const PAGE_SIZE = 10;
const TYPES = writableFields.estate.clients.type.choices;

type Type = RecordOf<"clients">["type"];

export function Clients({ session: { organizationId } }: { session: Connected }): ReactNode {
  const [query, setQuery] = useState({ search: "", type: "" as Type, offset: 0 });
  const list = useQuery({
    queryKey: [organizationId, "clients", query],
    async queryFn({ signal }) {
      // With maxAge, all keystrokes and pages share one call to Qentrah.
      const parameters = { ...query, limit: PAGE_SIZE, sort: "name", maxAge: maxAge("clients") } as const;
      const page = await qentrah.forOrganization(organizationId).clients.list(parameters, { signal });
      return { ...page, offset: query.offset };
    },
    placeholderData: keepPreviousData,
  });
  // Previous and Next count from the rows on the screen, so they skip no page while another is on its way.
  const { data: rows = [], meta, offset = query.offset } = list.data ?? {};
  const count = rows.length > 0 ? `${offset + 1}–${offset + rows.length} of ${meta?.matched}` : "No clients found";
  const change = (changes: Partial<typeof query>): void => setQuery({ ...query, offset: 0, ...changes });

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
          onChange={(event) => change({ search: event.target.value })}
        />
        {/* A search does not look at choices, so each such column has a filter. */}
        <select aria-label="Filter by type" onChange={(event) => change({ type: event.target.value as Type })}>
          <option value="">Any type</option>
          {TYPES.map((type) => (
            <option key={type}>{type}</option>
          ))}
        </select>
      </header>
      <ListNotes list={list} of="clients" />
      <table aria-busy={list.isPlaceholderData}>
        <thead>
          <tr>
            <th>Name</th>
            <th>Type</th>
            <th>Budget</th>
          </tr>
        </thead>
        <tbody>
          {rows.map(({ id, name, type, budget }) => (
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
        <p role="status">{waitingText(list) ?? (list.data && count)}</p>
        <button type="button" disabled={offset === 0} onClick={() => change({ offset: offset - PAGE_SIZE })}>
          Previous
        </button>
        <button
          type="button"
          disabled={offset + PAGE_SIZE >= (meta?.matched ?? 0)}
          onClick={() => change({ offset: offset + PAGE_SIZE })}
        >
          Next
        </button>
      </footer>
    </section>
  );
}
