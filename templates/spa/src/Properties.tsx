import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { ListNotes, waitingText } from "./ListNotes.tsx";
import { qentrah } from "./qentrah.ts";
import { maxAge } from "./queries.ts";
import type { Connected } from "./session.ts";
import { Text } from "./Text.tsx";

const QUERY = { status: "available", sort: "price", limit: 6 } as const;

export function Properties({ session: { organizationId } }: { session: Connected }): ReactNode {
  const list = useQuery({
    queryKey: [organizationId, "properties"],
    queryFn: ({ signal }) =>
      qentrah.forOrganization(organizationId).properties.list({ ...QUERY, maxAge: maxAge("properties") }, { signal }),
  });

  return (
    <section aria-label="Properties">
      <h2>Available properties, from the lowest price</h2>
      <ListNotes list={list} of="properties" />
      {list.isPending && <p role="status">{waitingText(list)}</p>}
      {list.data?.data.length === 0 && <p>No properties</p>}
      <ul className="cards">
        {list.data?.data.map(({ id, title, city, price }) => (
          <li key={id}>
            <h3>
              <Text>{title}</Text>
            </h3>
            <p>
              <Text>{city}</Text>
            </p>
            <p>
              <Text>{price}</Text>
            </p>
          </li>
        ))}
      </ul>
    </section>
  );
}
