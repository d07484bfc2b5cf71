import { type ConnectionState, type ConsentStage, TIME_LEFT_MS } from "./control-client.ts";
import { Refusal } from "./refusal.ts";
import type { Connection, Database } from "./store/database.ts";
import { freshId } from "./tenants.ts";

/** Lets the same days pass for the app that uses the sandbox. */
export type AgeInApp = (organization: string, stage: ConsentStage) => Promise<void>;

const LIFETIME_MS = 14 * 24 * 3600 * 1000;

export function findConnection(database: Database, organization: string, clientId: string): Connection | undefined {
  return database.connections.where("organization", organization).find((row) => row.clientId === clientId);
}

export function stateOf(connection: Connection): ConnectionState {
  return connection.state === "active" && connection.expiresAt <= Date.now() ? "expired" : connection.state;
}

export function renewConnection(database: Database, organization: string, clientId: string, scopes?: string[]): void {
  const id = findConnection(database, organization, clientId)?.id ?? freshId("connection");
  database.connections.put({
    id,
    organization,
    clientId,
    scopes,
    state: "active",
    expiresAt: Date.now() + LIFETIME_MS,
  });
}

/** Applies to the organization's connection with every app. */
export function setConnections(database: Database, organization: string, state: ConnectionState): void {
  for (const connection of database.connections.where("organization", organization)) {
    if (state === "active") renewConnection(database, organization, connection.clientId, connection.scopes);
    else database.connections.put({ ...connection, state });
  }
}

/** Applies to the organization's connection with every app. If the app cannot follow, the connections are put back. */
export async function ageConnections(
  database: Database,
  organization: string,
  stage: ConsentStage,
  ageInApp: AgeInApp | undefined,
): Promise<void> {
  const connections = database.connections.where("organization", organization);
  if (connections.length === 0) throw new Refusal("That organization has no consent that ends.");
  const end = Date.now() + TIME_LEFT_MS[stage];
  for (const row of connections) database.connections.put({ ...row, expiresAt: Math.min(row.expiresAt, end) });
  try {
    await ageInApp?.(organization, stage);
  } catch (thrown) {
    for (const row of connections) database.connections.put(row);
    throw new Refusal(`The Worker could not follow. ${(thrown as Error).message}`);
  }
}
