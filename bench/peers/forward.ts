export interface PeerEnv {
  UPSTREAM: string;
  ACCESS_TOKEN: string;
  DB: D1Database;
}

/** The least that any connector must do: add a token, and hand Qentrah's response back untouched. */
export function forward(request: Request, env: PeerEnv, accessToken: string, signal?: AbortSignal): Promise<Response> {
  const path = request.url.slice(request.url.indexOf("/api/qentrah") + "/api/qentrah".length);
  return fetch(`${env.UPSTREAM}/api/v1/partner/organizations/org0${path}`, {
    headers: { Authorization: `Bearer ${accessToken}` },
    signal,
  });
}
