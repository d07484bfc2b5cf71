import { html } from "hono/html";
import { layout, type Markup } from "./layout.ts";

/** Where `prompt=login` leads. The sandbox's people have no passwords, so there is only the button. */
export function signInPage(query: string): Markup {
  return layout(
    "Sign in again",
    "narrow",
    html`<form class="card" method="post" action="/sign-in${query}">
      <p>The app asked for a new login. Qentrah would ask for your password here.</p>
      <div class="row"><button class="primary">Sign in</button></div>
    </form>`,
  );
}
