import * as oauth from "oauth4webapi";

function cookieOf(response: Response, name: string): string {
  const cookie = response.headers.getSetCookie().find((line) => line.includes(name) && !line.includes("Max-Age=0"));
  if (!cookie) throw new Error(`No ${name} cookie: ${response.status} ${response.headers.get("Location")}`);
  return cookie.split(";")[0] as string;
}

function redirectedWith(response: Response, name: string): string {
  return new URL(response.headers.get("Location") ?? "").searchParams.get(name) ?? "";
}

/** Connects organization number `n` through the real routes, from a made-up address of its own for the rate limit. */
export async function connect(
  url: string,
  n: number,
  suffix = "",
  more: Record<string, string> = {},
): Promise<Record<string, string>> {
  const address = { "CF-Connecting-IP": `2001:db8:${n.toString(16)}::1`, ...more };
  const start = await fetch(`${url}/api/auth/qentrah/start`, { redirect: "manual", headers: address });
  const callback = await fetch(
    `${url}/api/auth/qentrah/callback?code=org${n}${suffix}&state=${redirectedWith(start, "state")}`,
    {
      redirect: "manual",
      headers: { ...address, Cookie: cookieOf(start, "pending") },
    },
  );
  return { Cookie: cookieOf(callback, "session") };
}

/** A manager connects organization number `n` for a team. Gives the headers of each of its members. */
export async function connectTeam(url: string, n: number, members: number): Promise<Record<string, string>[]> {
  await connect(url, n, "", { Member: `team${n} manager` });
  return Array.from({ length: members }, (_, member) => ({ Member: `team${n} member${member}` }));
}

/** Signs in to organization number `n` with a made-up key. */
export async function pasteKey(url: string, n: number): Promise<Record<string, string>> {
  const response = await fetch(`${url}/api/auth/qentrah/key`, {
    method: "POST",
    redirect: "manual",
    headers: { Origin: url },
    body: new URLSearchParams({ organization: `org${n}`, key: `qentrah_org_${"k".repeat(43)}` }),
  });
  return { Cookie: cookieOf(response, "session") };
}

/** Registers an app, has the signed-in person approve it, and gives the app's bearer. */
export async function approveApp(
  url: string,
  session: Record<string, string>,
  path = "/api/qentrah",
): Promise<Record<string, string>> {
  const post = (endpoint: string, form: Record<string, string>): Promise<Response> =>
    fetch(url + endpoint, {
      method: "POST",
      redirect: "manual",
      headers: { ...session, Origin: url },
      body: new URLSearchParams(form),
    });
  const redirect_uri = "http://127.0.0.1/done";
  const registered = await fetch(`${url}/oauth/register`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ redirect_uris: [redirect_uri], token_endpoint_auth_method: "none" }),
  });
  const { client_id } = (await registered.json()) as { client_id: string };
  const code_verifier = oauth.generateRandomCodeVerifier();
  const page = await post("/oauth/authorize", {
    ...{ client_id, redirect_uri, response_type: "code", scope: "client:read", resource: url + path },
    ...{ code_challenge: await oauth.calculatePKCECodeChallenge(code_verifier), code_challenge_method: "S256" },
  });
  const consent = /name="consent" value="([^"]+)"/.exec(await page.text())?.[1] ?? "";
  const code = redirectedWith(await post("/oauth/consent", { consent, decision: "allow" }), "code");
  const tokens = await post("/oauth/token", {
    grant_type: "authorization_code",
    client_id,
    redirect_uri,
    code,
    code_verifier,
  });
  return { Authorization: `Bearer ${((await tokens.json()) as { access_token: string }).access_token}` };
}
