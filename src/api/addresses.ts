import type { Edition } from "../editions/edition.ts";
import { AUDIENCE_PATHS } from "../grants/audiences.ts";
import { type Operation, operationsOf, perEdition } from "../qentrah/operations.ts";

export const API_ROOT: string = AUDIENCE_PATHS.api;
/** Every operation is served for the caller's own organization, and for one that is named. */
export const API_PREFIXES: readonly string[] = [API_ROOT, `${API_ROOT}/organizations/:organizationId`];

export interface Address {
  pattern: string;
  /** One for each method. */
  operations: Operation[];
  /** As they are in the path, percent-encoded. */
  parameters?: Record<string, string>;
}

const addressesOf = perEdition((edition) => {
  const all = API_PREFIXES.flatMap((prefix) =>
    [...Map.groupBy(operationsOf(edition), ({ path }) => prefix + path)].map(
      ([pattern, operations]): Address => ({ pattern, operations }),
    ),
  );
  return {
    plain: new Map(all.filter(({ pattern }) => !pattern.includes(":")).map((address) => [address.pattern, address])),
    patterned: all
      .filter(({ pattern }) => pattern.includes(":"))
      .map((address) => ({ address, shape: new RegExp(`^${address.pattern.replace(/:(\w+)/g, "(?<$1>[^/]+)")}$`) })),
  };
});

/**
 * `/clients/external/:externalId` beside `/clients/:id` would put the whole app on Hono's slower router, and the 404
 * and 405 handlers would put every read through its middleware chain. So these paths are matched here.
 */
export function addressOf(edition: Edition, asked: string): Address | undefined {
  const { plain, patterned } = addressesOf(edition);
  const path = asked.endsWith("/") ? asked.slice(0, -1) : asked;
  const known = plain.get(path);
  if (known) return known;
  for (const { address, shape } of patterned) {
    const parameters = shape.exec(path)?.groups;
    if (parameters) return { ...address, parameters };
  }
  return undefined;
}
