import { type CredentialKind, hasRightMac, homeOf } from "../grants/credentials.ts";
import { type AppContext, runtimeOf } from "../http/context.ts";
import { limitGuesses } from "../http/limits.ts";

/**
 * The object to ask about a token that a caller has sent, or `undefined` for text that is none of these kinds. A token
 * with no right MAC counts against its address first, so past the limit it wakes no object.
 */
export async function screenedHomeOf(
  c: AppContext,
  token: string,
  ...kinds: CredentialKind[]
): Promise<string | undefined> {
  const home = homeOf(token, ...kinds);
  if (home && !(await hasRightMac(runtimeOf(c).config, token))) await limitGuesses(c);
  return home;
}
