/** Every operation is served for the caller's own organization, and for one that is named. */
export const API_PREFIXES = ["/api/qentrah", "/api/qentrah/organizations/:organizationId"] as const;
