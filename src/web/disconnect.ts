import type { HeldOrganization, QentrahClient } from "../client/index.ts";
import { confirm } from "./dialog.ts";
import { type Child, named } from "./dom.ts";
import { words } from "./given.ts";

/** What a disconnect will do for this session, and what to say once it has. */
function sentencesFor(held: HeldOrganization | undefined): { text: string; news: string } {
  const { common, page, keyDisconnect } = words;
  if (held?.key?.disconnectEndsConnection)
    return { text: keyDisconnect.disconnectLastKeyText, news: common.disconnected };
  if (held?.key) return { text: keyDisconnect.disconnectKeyText, news: keyDisconnect.keyDisconnected };
  if (held?.method === null) return { text: keyDisconnect.disconnectEndedText, news: page.signedOut };
  return { text: common.disconnectText, news: common.disconnected };
}

/** `known` is the organization as the page last saw it. Colleagues come and go, so a key's session asks again. */
export async function confirmDisconnect(
  qentrah: QentrahClient,
  { organizationId, name, known }: { organizationId: string; name: string; known: HeldOrganization | undefined },
  done: (news: Child[]) => void,
): Promise<void> {
  const { common } = words;
  const isSettled = known?.method === "oauth";
  const latest = isSettled ? undefined : await qentrah.session().catch(() => undefined);
  const { text, news } = sentencesFor(
    latest?.organizations.find((held) => held.organizationId === organizationId) ?? known,
  );
  // A second click may have come while the session was being read.
  if (document.querySelector("dialog[open]")) return;
  confirm({
    title: named(common.disconnectTitle, name),
    text,
    yes: common.disconnect,
    act: () => qentrah.forOrganization(organizationId).disconnect(),
    done: () => done(named(news, name)),
  });
}
