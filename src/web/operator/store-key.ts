import { QentrahError } from "../../client/error.ts";
import { lookUp } from "../../language/phrases.ts";
import { confirm } from "../dialog.ts";
import { button, type Child, named } from "../dom.ts";
import { detail, sentenceOf } from "../notices.ts";
import { connectionPath, organizationIn } from "./api.ts";
import { given, words } from "./given.ts";
import { field, type Screen } from "./parts.ts";

function explain(thrown: unknown): Child[] {
  const refusal = thrown instanceof Error && lookUp(words().keyRefusals, String(thrown.cause));
  if (refusal) return [refusal];
  const isAboutTeam = thrown instanceof QentrahError && thrown.code === "invalid_request";
  return isAboutTeam ? [...sentenceOf(thrown), " ", detail(thrown.message)] : sentenceOf(thrown);
}

function askForKey({ ask, go, place }: Screen): void {
  const { operator, common } = words();
  const known: Record<string, string> = place.organizationId ? { value: place.organizationId, readonly: "" } : {};
  const [organizationField, organization] = field("key-organization", common.organizationOrUrl, known);
  const [keyField, key] = field("key", common.apiKey, { type: "password", autocomplete: "new-password" });
  const [teamField, team] = field("key-team", operator.teamIfAny);
  team.required = false;
  let organizationId: string | undefined;
  confirm({
    title: [operator.storeKeyTitle],
    text: operator.storeKeyText,
    yes: operator.storeKeyYes,
    fields: [organizationField, keyField, teamField],
    isHarmless: true,
    async act() {
      organizationId = organizationIn(organization.value);
      if (!organizationId) throw new Error("No organization.", { cause: "not_an_organization" });
      await ask(`${connectionPath(organizationId)}/key`, {
        method: "PUT",
        body: { key: key.value, teamId: team.value.trim() || undefined },
      });
    },
    done: () => go({ organizationId }, named(operator.keyStored, organizationId ?? "")),
    explain,
  });
  if (place.organizationId) key.focus();
}

/** For the organization on show, or else for any, connected or not. Nothing while keys are off. */
export function storeKeyButton(screen: Screen): Child {
  return given.takesKeys ? button(words().operator.storeKey, () => askForKey(screen)) : "";
}
