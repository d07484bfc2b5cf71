import { type AppContext, accountOf, memberOf, note } from "../http/context.ts";
import { messagePage } from "../http/pages/message-page.ts";
import { digest } from "../platform/sealing.ts";
import { accountHashOf } from "./account.ts";

/*
 * A person can switch team or account in one tab while a page of ours is open in another. So our forms and links that
 * connect say whom they were opened for. This catches a mistake and grants nothing, so a program may leave it out.
 */

const PARAMETER = "opened_for";

/** Stands for the team and account of this request. It is `undefined` if the mounting app names nobody. */
async function visitorOf(c: AppContext): Promise<string | undefined> {
  const member = await memberOf(c);
  const account = accountOf(c) === (await accountHashOf(null)) ? undefined : accountOf(c);
  const ids = member === undefined ? account : member && [member.teamId, member.accountId];
  return ids ? (await digest(JSON.stringify(ids))).slice(0, 16) : undefined;
}

/** What to add to the query of a form or a link that connects. */
export async function openedFor(c: AppContext): Promise<Record<string, string>> {
  const visitor = await visitorOf(c);
  return visitor ? { [PARAMETER]: visitor } : {};
}

/** The refusal of a request that comes from a page that was opened for another team or account. */
export async function refuseIfSwitched(c: AppContext, returnTo: string): Promise<Response | undefined> {
  const expected = c.req.query(PARAMETER);
  if (!expected || expected === (await visitorOf(c))) return undefined;
  note(c, { error: "switched" });
  return messagePage(c, 409, ({ keyForm }) => ({
    title: keyForm.notConnected,
    message: keyForm.switched,
    // The same address, so that it works only once they have switched back.
    link: { href: "", label: ({ common }) => common.tryAgain },
    back: returnTo,
  }));
}
