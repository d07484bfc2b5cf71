import { type Context, Hono } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import { consentPage } from "../pages/consent-page.ts";
import { errorPage } from "../pages/error-page.ts";
import { signInPage } from "../pages/sign-in-page.ts";
import { Refusal } from "../refusal.ts";
import { sameOriginOnly } from "../same-origin.ts";
import type { Services } from "../services.ts";
import { ORGANIZATIONS, USERS } from "../standard-tenant.ts";
import { authorize, decide, type Person, signIn } from "./authorization.ts";

const COOKIE = "qentrah_sandbox_person";

export function browserRoutes(services: Services): Hono {
  const { database } = services;

  /** Whoever last pressed Allow in this browser is the returning user. */
  function personOf(c: Context): Person {
    const [user = "", organization = ""] = getCookie(c, COOKIE)?.split(".") ?? [];
    return database.user.get(user)?.organizations.includes(organization)
      ? { user, organization }
      : { user: USERS.owner.id, organization: ORGANIZATIONS.main.id };
  }

  return new Hono()
    .get("/oauth/authorize", async (c) => c.redirect(await authorize(services, queryOf(c), personOf(c))))
    .get("/sign-in", (c) => c.html(signInPage(queryOf(c))))
    .post("/sign-in", sameOriginOnly, async (c) => c.redirect(await signIn(services, queryOf(c), personOf(c)), 303))
    .get("/oauth/consent", (c) => c.html(consentPage(database, queryOf(c), personOf(c))))
    .post("/oauth/consent", sameOriginOnly, async (c) => {
      const form = new URLSearchParams(await c.req.text());
      const person = { user: form.get("user") ?? "", organization: form.get("organization") ?? "" };
      const accept = form.get("decision") === "allow";
      try {
        const next = await decide(services, queryOf(c), accept ? person : personOf(c), accept);
        if (accept) {
          setCookie(c, COOKIE, `${person.user}.${person.organization}`, {
            path: "/oauth",
            httpOnly: true,
            sameSite: "Lax",
          });
        }
        return c.redirect(next, 303);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return c.html(consentPage(database, queryOf(c), person, error.message), 400);
      }
    })
    .get("/oauth/error", (c) => {
      const { error = "server_error", error_description = "no reason was given" } = c.req.query();
      return c.html(errorPage(`The request was refused with ${error}: ${error_description}.`), 400);
    });
}

function queryOf(c: Context): string {
  return new URL(c.req.url).search;
}
