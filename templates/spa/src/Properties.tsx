import type { CallOptions, QentrahClient } from "qentrah-edge/client";
import { type ReactNode, useCallback } from "react";
import { Problem } from "./Problem.tsx";
import { Text } from "./Text.tsx";
import { useLoad } from "./useLoad.ts";

export function Properties({ organization }: { organization: QentrahClient }): ReactNode {
  const load = useCallback(
    (options: CallOptions) => organization.properties.list({ status: "available", sort: "price", limit: 6 }, options),
    [organization],
  );
  const { value: list, error, reload } = useLoad(load);

  return (
    <section aria-label="Properties">
      <h2>Available properties, from the lowest price</h2>
      {error && <Problem error={error} retry={reload} />}
      {list?.data.length === 0 && <p>No properties</p>}
      <ul className="cards">
        {list?.data.map(({ id, title, city, price }) => (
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
