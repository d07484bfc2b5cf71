/** The team that this tab shows. It is in the address and not in the session, so another tab cannot change it. */
export const teamId: string | null = new URLSearchParams(location.search).get("team");

export function addressOf(team: string): string {
  return `/?${new URLSearchParams({ team })}`;
}

/** Use this for every call to your Worker, which admits nobody to a call that names no team. */
export function teamFetch(url: string, init: RequestInit = {}): Promise<Response> {
  const headers = new Headers(init.headers);
  if (teamId) headers.set("X-Team", teamId);
  return fetch(url, { ...init, headers });
}
