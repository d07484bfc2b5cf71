import { createLocalJWKSet, type JWTVerifyGetKey } from "jose";
import { Ledger } from "./oauth/ledger.ts";
import { Library } from "./oauth/library.ts";
import { Records } from "./records/records.ts";
import type { Database } from "./store/database.ts";
import { Traffic } from "./traffic/traffic.ts";

/** Everything that one running sandbox holds. */
export interface Services {
  url: string;
  database: Database;
  save(): void;
  closed: AbortSignal;
  library: Library;
  publicKeys: JWTVerifyGetKey;
  ledger: Ledger;
  records: Records;
  trafficOf(organization: string): Traffic;
}

export async function createServices(base: Pick<Services, "url" | "database" | "save" | "closed">): Promise<Services> {
  const library = new Library(base.url, base.database);
  const traffic = new Map<string, Traffic>();
  return {
    ...base,
    library,
    publicKeys: createLocalJWKSet(await library.publicKeys()),
    ledger: new Ledger(base.database),
    records: new Records(base.database),
    trafficOf(organization: string): Traffic {
      const found = traffic.get(organization) ?? new Traffic();
      traffic.set(organization, found);
      return found;
    },
  };
}
