import { QentrahError } from "../../client/error.ts";
import { lookUp, pieces } from "../../language/phrases.ts";
import { confirm } from "../dialog.ts";
import { button, type Child, literal, named } from "../dom.ts";
import { detail, sentenceOf } from "../notices.ts";
import { connectionPath, type KeyRefusal, type Overview, organizationIn } from "./api.ts";
import { given, words } from "./given.ts";
import { field, type Screen } from "./parts.ts";

function refusalIn(thrown: unknown): KeyRefusal {
  return (thrown instanceof Error && thrown.cause) || {};
}

function explain(thrown: unknown): Child[] {
  const { reason = "", lostScopes } = refusalIn(thrown);
  if (lostScopes) return pieces(words().operator.narrower, { scopes: literal(lostScopes.join(", ")) });
  const refusal = lookUp(words().keyRefusals, reason);
  if (refusal) return [refusal];
  const isAboutTeam = thrown instanceof QentrahError && thrown.code === "invalid_request";
  return isAboutTeam ? [...sentenceOf(thrown), " ", detail(thrown.message)] : sentenceOf(thrown);
}

function askForKey({ ask, go, place }: Screen, shown: Overview | undefined): void {
  const { operator, common } = words();
  const known: Record<string, string> = place.organizationId ? { value: place.organizationId, readonly: "" } : {};
  const [organizationField, organization] = field("key-organization", common.organizationOrUrl, known);
  const [keyField, key] = field("key", common.apiKey, { type: "password", autocomplete: "new-password" });
  const [teamField, team] = field("key-team", operator.teamIfAny);
  team.required = false;
  const ownTeam = shown?.status === "disconnected" ? undefined : shown?.teamId;
  // A connection that has ended was probably this team's, and a key for no team would not reach its members.
  team.value = given.hasTeams ? (shown?.teamId ?? "") : "";
  let organizationId: string | undefined;
  let name: string | null | undefined;
  /** The organization and the key that the operator has been warned of. */
  let warned: string | undefined;
  confirm({
    title: [operator.storeKeyTitle],
    text: operator.storeKeyText,
    yes: operator.storeKeyYes,
    fields: [organizationField, keyField, ...(given.hasTeams && !ownTeam ? [teamField] : [])],
    isHarmless: true,
    async act() {
      organizationId = organizationIn(organization.value);
      if (!organizationId) throw new Error("No organization.", { cause: { reason: "not_an_organization" } });
      const offer = `${organizationId} ${key.value}`;
      const body = {
        key: key.value,
        teamId: ownTeam ?? (team.value.trim() || undefined),
        keepScopes: warned !== offer,
      };
      try {
        name = (await ask<Overview>(`${connectionPath(organizationId)}/key`, { method: "PUT", body })).organizationName;
      } catch (thrown) {
        if (refusalIn(thrown).lostScopes) warned = offer;
        throw thrown;
      }
    },
    done: () => go({ ...place, organizationId }, named(operator.keyStored, name ?? organizationId ?? "")),
    explain,
  });
  if (place.organizationId) key.focus();
}

/** For the organization on show, or else for any, connected or not. Nothing while keys are off. */
export function storeKeyButton(screen: Screen, shown?: () => Overview | undefined): Child {
  return given.takesKeys ? button(words().operator.storeKey, () => askForKey(screen, shown?.())) : "";
}
