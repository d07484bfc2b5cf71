import { sandboxControl } from "../../../sandbox/control-client.ts";
import { ORGANIZATIONS } from "../../../sandbox/standard-tenant.ts";

export const KEY_ORGANIZATION: string = ORGANIZATIONS.main.id;

/** The key of the last start, unless it has been revoked or has expired on the control page since. */
export async function workingKey(sandboxUrl: string, saved: string | undefined): Promise<string> {
  if (saved) {
    const me = `${sandboxUrl}/api/v1/partner/organizations/${KEY_ORGANIZATION}/me`;
    const answer = await fetch(me, { headers: { Authorization: `Bearer ${saved}` } });
    await answer.body?.cancel();
    if (answer.ok) return saved;
  }
  return sandboxControl(sandboxUrl).createKey(KEY_ORGANIZATION);
}
