import { createLocalJWKSet, type JWTVerifyGetKey } from "jose";
import type { AgeInApp } from "./connections.ts";
import type { Edition } from "./editions/edition.ts";
import { Ledger } from "./oauth/ledger.ts";
import { Library } from "./oauth/library.ts";
import type { Ids } from "./records/ids.ts";
import { Records } from "./records/records.ts";
import type { Database } from "./store/database.ts";
import { Traffic } from "./traffic/traffic.ts";

/** Everything that one running sandbox holds. */
export interface Services {
  url: string;
  edition: Edition;
  ids: Ids;
  backend: { state: "up" | "down" };
  database: Database;
  save(): void;
  closed: AbortSignal;
  ageInApp: AgeInApp | undefined;
  library: Library;
  publicKeys: JWTVerifyGetKey;
  ledger: Ledger;
  records: Records;
  trafficOf(organization: string): Traffic;
}

export async function createServices(
  base: Pick<Services, "url" | "edition" | "ids" | "database" | "save" | "closed" | "ageInApp">,
): Promise<Services> {
  const library = new Library(base.url, base.database);
  const traffic = new Map<string, Traffic>();
  return {
    ...base,
    backend: { state: "up" },
    library,
    // The Partners host signs nothing, and making a key is most of the time that a start takes.
    publicKeys: createLocalJWKSet(base.edition.host === "workspace" ? await library.publicKeys() : { keys: [] }),
    ledger: new Ledger(base.database),
    records: new Records(base.database, base.edition, base.ids),
    trafficOf(organization: string): Traffic {
      const found = traffic.get(organization) ?? new Traffic();
      traffic.set(organization, found);
      return found;
    },
  };
}
