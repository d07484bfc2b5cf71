import { Hono } from "hono";
import { controlPage } from "../pages/control-page.ts";
import { Refusal } from "../refusal.ts";
import { sameOriginOnly } from "../same-origin.ts";
import type { Services } from "../services.ts";
import { createCommands } from "./commands.ts";
import { FORM_ACTIONS } from "./forms.ts";

export function controlRoutes(services: Services): Hono {
  const commands = new Map(Object.entries(createCommands(services)));

  return new Hono()
    .get("/", (c) => c.html(controlPage(services, FORM_ACTIONS.get(c.req.query("done") ?? "")?.done)))
    .use("/control/*", sameOriginOnly)
    .post("/control/forms/:name", async (c) => {
      const name = c.req.param("name");
      const action = FORM_ACTIONS.get(name);
      const command = commands.get(name);
      if (!action || !command) return c.notFound();
      const form = Object.fromEntries(new URLSearchParams(await c.req.text()));
      await command(action.input?.(form) ?? form);
      return c.redirect(`/?done=${name}`, 303);
    })
    .post("/control/:name", async (c) => {
      const command = commands.get(c.req.param("name"));
      if (!command) return c.notFound();
      const input: unknown = await c.req.json().catch(() => undefined);
      if (input === undefined) return c.json({ error: "The body must be JSON." }, 400);
      try {
        return c.json({ result: await command(input) });
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return c.json({ error: error.message }, 400);
      }
    });
}
