import { type Context, Hono } from "hono";
import type { Endpoint } from "../control-client.ts";
import type { Services } from "../services.ts";
import { intercept } from "../traffic/intercept.ts";

export function tokenRoutes(services: Services): Hono {
  const { database, ledger, library } = services;
  const turns = new Map<string, Promise<unknown>>();

  /** Calls with one token take turns, so that the loser of a race always counts as the replay that it is. */
  async function inTurn(token: string, work: () => Promise<Response>): Promise<Response> {
    const turn = (turns.get(token) ?? Promise.resolve()).then(work, work);
    turns.set(token, turn);
    try {
      return await turn;
    } finally {
      if (turns.get(token) === turn) turns.delete(token);
    }
  }

  async function forward(c: Context, endpoint: Endpoint, token: string): Promise<Response> {
    const path = endpoint === "revoke" ? "/oauth2/revoke" : "/oauth2/token";
    const init = { method: "POST", headers: c.req.header(), body: await c.req.text() };
    const organization = ledger.ownerOf(token);
    if (!organization) return intercept(services, c, undefined, endpoint, () => library.call(path, init));

    return intercept(services, c, organization, endpoint, () =>
      inTurn(token, async () => {
        ledger.notePresented(organization, token);
        const response = await library.call(path, init, database.organizations.get(organization)?.accessTokenSeconds);
        if (response.ok && endpoint !== "revoke") {
          const answer = (await response.clone().json()) as { access_token: string; refresh_token?: string };
          ledger.noteIssued(organization, answer.access_token);
          if (answer.refresh_token) ledger.noteIssued(organization, answer.refresh_token);
        }
        return response;
      }),
    );
  }

  return new Hono()
    .post("/oauth/token", async (c) => {
      const form = new URLSearchParams(await c.req.text());
      return form.get("grant_type") === "refresh_token"
        ? forward(c, "refresh", form.get("refresh_token") ?? "")
        : forward(c, "exchange", form.get("code") ?? "");
    })
    .post("/api/auth/oauth2/revoke", async (c) =>
      forward(c, "revoke", new URLSearchParams(await c.req.text()).get("token") ?? ""),
    )
    .get("/api/auth/jwks", () => library.call("/jwks"));
}
