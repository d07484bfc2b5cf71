import type { Callback, SessionState } from "qentrah-edge/client";
import { type ReactNode, useEffect, useState } from "react";
import { qentrah } from "./qentrah.ts";
import { authorize, mayConnect } from "./session.ts";

const SENTENCES: Partial<Record<Callback["error"] | NonNullable<Callback["reason"]>, string>> = {
  held_by_another_team:
    "Another team has connected that organization. If you move it, that team and its assistants lose all access to it in this app. Nothing in Qentrah is deleted.",
  team_has_another:
    "Your team already has another organization. To keep it, make it the active one in Qentrah and authorize again. To change to the new one, disconnect first.",
  access_denied: "Access was not allowed. Only an owner of the organization in Qentrah can allow it.",
  manager_required: "Only someone who is signed in and manages this team can connect it.",
  missing_organization: "Qentrah named no organization. Choose one in Qentrah, then authorize again.",
  invalid_state: "That authorization took too long, was already used, or began in another browser. Start it again.",
  exchange_failed: "Qentrah did not accept the authorization. Start it again.",
  invalid_scope: "This app asked for a permission that Qentrah has not approved. Tell the app's administrator.",
  app_not_approved: "Qentrah has not approved this app, or has suspended it. Tell the app's administrator.",
  upstream_unsupported: "This Qentrah server does not accept partner apps. Tell the app's administrator.",
  misconfigured: "This app is not set up correctly. Tell its administrator.",
  upstream_error: "Qentrah could not finish the authorization. Try again in a moment.",
  rate_limited: "There have been too many attempts. Try again in a minute.",
};

/** Why the authorization that led back to this page failed, if it did. */
export function Refusal({ session }: { session: SessionState }): ReactNode {
  const [callback, setCallback] = useState<Callback>();
  useEffect(() => {
    const taken = qentrah.takeCallback();
    if (taken) setCallback(taken);
  }, []);
  if (!callback) return null;

  const cause = callback.reason ?? callback.error;
  return (
    <div className="problem" role="alert">
      <p>
        {Object.hasOwn(SENTENCES, cause)
          ? SENTENCES[cause]
          : "The authorization did not finish. Try again in a moment."}
      </p>
      {cause === "held_by_another_team" && mayConnect(session) && (
        <button type="button" onClick={() => authorize({ move: true })}>
          Move it to this team
        </button>
      )}
      <button type="button" onClick={() => setCallback(undefined)}>
        Dismiss
      </button>
    </div>
  );
}
