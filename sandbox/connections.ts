import type { ConnectionState } from "./control-client.ts";
import type { Connection, Database } from "./store/database.ts";
import { freshId } from "./tenants.ts";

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
