import type { Context, Env as HonoEnv, MiddlewareHandler } from "hono";
import { type AppContext, accountOf, setAccount } from "../http/context.ts";
import { goOnGuarded } from "../http/handed-on.ts";
import { digest } from "../platform/sealing.ts";

/** `undefined`, `null` and the empty string all mean that nobody is signed in. */
export type AccountId = string | number | null | undefined;

/** 132 bits, so that ten sessions still fit in one cookie. */
const HASH_LENGTH = 22;

/** The account of a session that is made while nobody is signed in. One from before the middleware has none at all. */
const NOBODY = "-";

export async function accountHashOf(id: AccountId): Promise<string> {
  if (id === undefined || id === null || id === "") return NOBODY;
  // As text, every object would be the same account.
  if (typeof id !== "string" && !Number.isFinite(id)) {
    throw new TypeError("The function given to bindToAccount() must give a string, a number or nothing.");
  }
  return (await digest(`account ${id}`)).slice(0, HASH_LENGTH);
}

/**
 * Ties each browser session to the account of your own app that made it. Under another account, or under none, it
 * counts as no session. Place it after your sign-in middleware, and before our routes and `requireOrganization()`.
 *
 * @example
 * app.use(bindToAccount<App>((c) => c.var.accountId));
 */
// biome-ignore lint/suspicious/noExplicitAny: It is Hono's own default, with which `c.get()` takes any name.
export function bindToAccount<E extends HonoEnv = any>(
  accountIdOf: (c: Context<E>) => AccountId | Promise<AccountId>,
): MiddlewareHandler<E> {
  return async (c, next) => {
    setAccount(c as unknown as AppContext, await accountHashOf(await accountIdOf(c)));
    await goOnGuarded(c, "bindToAccount", next);
  };
}

/**
 * Whether a sign-in that one account began may finish in this request. The return from Qentrah is cross-site, so the
 * app's own cookie may be missing from it. The request then counts as made under the account that began.
 */
export function continuesAccount(c: AppContext, began: string | undefined): boolean {
  if (began === undefined || began === NOBODY) return true;
  if ((accountOf(c) ?? NOBODY) === NOBODY) setAccount(c, began);
  return accountOf(c) === began;
}
