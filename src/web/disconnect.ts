import { type HeldOrganization, type QentrahClient, QentrahError } from "../client/index.ts";
import { confirm } from "./dialog.ts";
import { type Child, named } from "./dom.ts";
import { words } from "./given.ts";
import { sentenceOf } from "./notices.ts";
import { role } from "./role.ts";

/** What the dialog said is no longer what a yes would do. */
class OutOfDate extends Error {}

/** What a disconnect will do for this session, and what to say once it has. */
function sentencesFor(held: HeldOrganization | undefined): { text: string; news: string } {
  const { common, page, keyDisconnect } = words;
  if (role()) return { text: page.disconnectTeamText, news: common.disconnected };
  if (held?.key?.disconnectEndsConnection)
    return { text: keyDisconnect.disconnectLastKeyText, news: common.disconnected };
  if (held?.key) return { text: keyDisconnect.disconnectKeyText, news: keyDisconnect.keyDisconnected };
  if (held?.method === null) return { text: keyDisconnect.disconnectEndedText, news: page.forgotten };
  return { text: common.disconnectText, news: common.disconnected };
}

function explain(thrown: unknown): Child[] {
  const code = thrown instanceof QentrahError && thrown.code;
  if (thrown instanceof OutOfDate || code === "wrong_organization") return [words.page.outOfDate];
  return code === "connection_expired" ? [words.page.tooLateToDisconnect] : sentenceOf(thrown);
}

/**
 * `known` is the organization as the page last saw it. Colleagues come and go, and another tab can switch the team or the
 * account, so the session is read before the question and again before the act.
 */
export async function confirmDisconnect(
  qentrah: QentrahClient,
  { organizationId, name, known }: { organizationId: string; name: string; known: HeldOrganization | undefined },
  done: (news: Child[]) => void,
): Promise<void> {
  const { common } = words;
  const heldNow = async (): Promise<HeldOrganization | undefined> =>
    (await qentrah.session()).organizations.find((held) => held.organizationId === organizationId);
  const { text, news } = sentencesFor((await heldNow().catch(() => undefined)) ?? known);
  // A second click may have come while the session was being read.
  if (document.querySelector("dialog[open]")) return;
  confirm({
    title: named(common.disconnectTitle, name),
    text,
    yes: common.disconnect,
    async act() {
      const held = await heldNow();
      if (!held || sentencesFor(held).text !== text) throw new OutOfDate();
      await qentrah.forOrganization(organizationId).disconnect();
    },
    done: () => done(named(news, name)),
    explain,
  });
}
