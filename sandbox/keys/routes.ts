import { Hono } from "hono";
import { KEY_LIVES, KEY_PAGE, type KeyChoice, keyFormPage, newKeyPage } from "../pages/key-page.ts";
import { Refusal } from "../refusal.ts";
import { sameOriginOnly } from "../same-origin.ts";
import type { Services } from "../services.ts";
import { ORGANIZATIONS } from "../standard-tenant.ts";
import { findOrganization } from "../tenants.ts";
import { createKey } from "./keys.ts";

const FIRST_CHOICE = { organization: ORGANIZATIONS.main.id, user: "", name: "My app", life: "30 days" };

export function keyRoutes(services: Services): Hono {
  const { database, edition, url } = services;

  return new Hono()
    .get(KEY_PAGE, (c) => c.html(keyFormPage(services, { ...FIRST_CHOICE, scopes: edition.keyScopes })))
    .post(KEY_PAGE, sameOriginOnly, async (c) => {
      const form = new URLSearchParams(await c.req.text());
      const choice: KeyChoice = {
        organization: form.get("organization") ?? FIRST_CHOICE.organization,
        user: form.get("user") ?? FIRST_CHOICE.user,
        name: form.get("name")?.trim() || FIRST_CHOICE.name,
        life: form.get("life") ?? FIRST_CHOICE.life,
        scopes: form.getAll("scope"),
      };
      try {
        const { life, ...key } = choice;
        const organization = findOrganization(database, key.organization);
        const lifeMs = KEY_LIVES.get(life);
        if (lifeMs === undefined) throw new Refusal("Choose from the list when the key expires.");
        if (key.scopes.length === 0) throw new Refusal("Choose at least one permission.");
        const secret = createKey(services, { ...key, lifeMs });
        const apiUrl = `${url}/api/v1/partner/organizations/${organization.id}`;
        return c.html(newKeyPage(organization.name, secret, apiUrl), 200, { "Cache-Control": "no-store" });
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return c.html(keyFormPage(services, choice, error.message), 400);
      }
    });
}
