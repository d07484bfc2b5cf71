export interface HeldOrganization {
  organizationId: string;
  /** Its name as Qentrah last gave it, also after a lapse. `null` while it is not known. */
  organizationName: string | null;
  status: "connected" | "paused" | "reconnect_required";
  /** What this session calls Qentrah with. `null` once this browser's session has ended. */
  method: "oauth" | "api_key" | null;
  scopes: string[];
  /** The Workspace scopes in `QENTRAH_SCOPES` that the credential in use lacks. */
  missingScopes: string[];
  /**
   * When this browser's session with it ends, in ISO 8601. `null` once it has. For a member it is when the consent is
   * estimated to end, and `null` where no end is known.
   */
  expiresAt: string | null;
  /** Only in a session that was made with an API key. */
  key?: {
    /** What it is called in Qentrah. */
    name: string | null;
    /** `disconnect` removes this key. It ends the connection too only if nothing else holds that. */
    disconnectEndsConnection: boolean;
  };
}

/** The answer of `GET /api/auth/qentrah/session`. The members down to `key` are of the organization authorized last. */
export interface SessionState {
  status: HeldOrganization["status"] | "disconnected";
  organizationId: string | null;
  organizationName: string | null;
  method: HeldOrganization["method"];
  scopes: string[];
  missingScopes: string[];
  expiresAt: string | null;
  key?: HeldOrganization["key"];
  /** Every organization that this browser holds, last authorized first. */
  organizations: HeldOrganization[];
  authorizeUrl: string;
  /** Only where the app admits members. It is `null` when nobody is signed in to the app. */
  member?: {
    manages: boolean;
    assistants: boolean;
    /** Send it to `/start` as `opened_for`, which then refuses if the person has switched team or account since. */
    openedFor?: string;
  } | null;
}
