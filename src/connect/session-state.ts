export interface HeldOrganization {
  organizationId: string;
  status: "connected" | "paused" | "reconnect_required";
  /** How the organization is connected. `null` once this browser's session has ended. */
  method: "oauth" | "api_key" | null;
  scopes: string[];
  /** When this browser's session with it ends, in ISO 8601. `null` once it has. */
  expiresAt: string | null;
}

/** The answer of `GET /api/auth/qentrah/session`. The first five members are of the organization authorized last. */
export interface SessionState {
  status: HeldOrganization["status"] | "disconnected";
  organizationId: string | null;
  method: HeldOrganization["method"];
  scopes: string[];
  expiresAt: string | null;
  /** Every organization that this browser holds, last authorized first. */
  organizations: HeldOrganization[];
  authorizeUrl: string;
}
