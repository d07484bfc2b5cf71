import { html } from "hono/html";
import { layout, type Markup } from "./layout.ts";

export function errorPage(message: string): Markup {
  return layout("That did not work", "narrow", html`<p class="notice problem" role="alert">${message}</p>`);
}
