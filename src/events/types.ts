import type { Method } from "../editions/edition.ts";

/** The body of an event about an organization's connection. */
export interface ConnectionEvent {
  type:
    | "connection.created"
    | "connection.renewed"
    | "connection.expiring"
    | "connection.reconnect_required"
    | "connection.disconnected";
  timestamp: string;
  data: {
    organizationId: string;
    /** The team that held the connection. It is absent when none did. */
    teamId?: string;
    method: Method;
    status: "connected" | "paused" | "reconnect_required" | "disconnected";
    reason: string | null;
    scopes: string[];
    /** The Workspace scopes in `QENTRAH_SCOPES` that the credential in use lacks. */
    missingScopes: string[];
    /** When Qentrah's 14 days are estimated to end. */
    expiresAt: string | null;
  };
}

/** The body of the event `records.changed`. It holds ids, and never a record. */
export interface RecordsChanged {
  type: "records.changed";
  timestamp: string;
  data: {
    organizationId: string;
    /** The team that held the connection. It is absent when none did. */
    teamId?: string;
    resource: string;
    /** Load the whole resource afresh. Every later event is relative to a poll that came before this one was sent. */
    reload: boolean;
    created: string[];
    updated: string[];
    deleted: string[];
    /** Qentrah holds, or probably holds, newer rows than it lists. Changes to those cannot be seen. */
    partial: boolean;
  };
}

/**
 * The body of any event that is posted to `EVENTS_WEBHOOK_URL`.
 *
 * @example
 * const event = new Webhook(secret).verify(body, headers) as QentrahEvent;
 * if (event.type === "records.changed" && event.data.reload) await load(event.data.organizationId);
 */
export type QentrahEvent = ConnectionEvent | RecordsChanged;
