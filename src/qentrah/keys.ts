import type { Config } from "../config.ts";
import { EdgeError, type ErrorCode, toEdgeError } from "../errors.ts";
import { parseJsonObject } from "../json.ts";
import { asTyped, hasLookAlikes } from "../platform/pasted.ts";
import { meterOf } from "../telemetry/metrics.ts";
import { callApi, readAnswer } from "./api.ts";
import { TOKEN_REFUSED } from "./api-errors.ts";
import { isId } from "./ids.ts";
import type { Qentrah } from "./transport.ts";

/** Where an owner of an organization makes a key, below the base URL. */
export const KEY_SETTINGS_PATH = "/en/settings/api-keys";

const MAX_NAME_LENGTH = 100;

/** Why a key was not taken. */
export type KeyRefusal =
  | "not_an_organization"
  | "not_a_key"
  | "altered_key"
  | "unknown"
  | "revoked"
  | "expired"
  | "other_organization"
  | "lacks_organization_read"
  | "over_quota"
  | "monthly_quota"
  | "maybe_monthly_quota"
  | "keys_unsupported"
  | "qentrah_down";

export interface CheckedKey {
  organizationId: string;
  key: string;
  /** What its maker called it in Qentrah. */
  name: string | null;
  scopes: string[];
}

export type KeyCheck = ({ ok: true } & CheckedKey) | { ok: false; refusal: KeyRefusal };

const REFUSALS: Partial<Record<ErrorCode, KeyRefusal>> = {
  connection_not_found: "unknown",
  connection_revoked: "revoked",
  connection_expired: "expired",
  wrong_organization: "other_organization",
  scope_denied: "lacks_organization_read",
  rate_limited: "over_quota",
  upstream_unsupported: "keys_unsupported",
};

/** Finds the key among quotes, `Bearer`, a header's name or `KEY=`, and across a line that was wrapped. */
export function keyIn(pasted: string): string | undefined {
  const find = (text: string): string | undefined => /qentrah_org_[\w-]{43}(?![\w-])/.exec(text)?.[0];
  return find(asTyped(pasted)) ?? find(asTyped(pasted).replace(/\s/g, ""));
}

/** Even part of one. */
export function holdsKey(text: string): boolean {
  return asTyped(text).includes("qentrah_org_");
}

/** Takes the id, or any API URL that holds it. The URL's host is never called. */
export function organizationIn(pasted: string): string | undefined {
  const text = asTyped(pasted);
  const id = /\borganizations\/([\w-]+)(?![\w%:-])/.exec(text)?.[1] ?? text.replace(/^[^\w-]+|[^\w-]+$/g, "");
  // A key in the wrong field would otherwise travel in a URL, and name an object.
  return isId(id) && !holdsKey(text) ? id : undefined;
}

type Description = Pick<CheckedKey, "name" | "scopes">;

async function describe(qentrah: Qentrah, organizationId: string, key: string): Promise<Description> {
  const credential = { accessToken: key, method: "api_key" } as const;
  const answer = await callApi(qentrah, organizationId, credential, { method: "GET", path: "/me" });
  if (answer === TOKEN_REFUSED) throw new EdgeError("upstream_error");
  if (!answer.ok) throw new EdgeError(answer.error, answer);
  const me = await parseJsonObject(await readAnswer(answer.value));
  if (!me || !Array.isArray(me.scopes)) throw new EdgeError("upstream_error");
  if (me.organizationId !== organizationId) throw new EdgeError("wrong_organization");
  const name = typeof me.appName === "string" ? [...me.appName.trim()].slice(0, MAX_NAME_LENGTH).join("") : "";
  // Somebody may have named a key after itself, and the name is shown to the operator.
  return {
    name: name && !holdsKey(name) ? name : null,
    scopes: me.scopes.filter((scope) => typeof scope === "string"),
  };
}

interface Pasted {
  organization: string;
  key: string;
}

function refusalOf(thrown: unknown): KeyRefusal {
  const { code, tag } = toEdgeError(thrown);
  if (tag === "monthly_quota" || tag === "maybe_monthly_quota") return tag;
  return REFUSALS[code] ?? "qentrah_down";
}

/** About as long as a key and recognizably one, with a character that a key cannot have. */
function isAlteredKey(pasted: string): boolean {
  return pasted.split(/\s/).some((word) => word.length >= 50 && /qentrah|_org_/i.test(word) && hasLookAlikes(word));
}

async function judge(qentrah: Qentrah, pasted: Pasted): Promise<KeyCheck> {
  const [organizationId, key] = [organizationIn(pasted.organization), keyIn(pasted.key)];
  if (!key) return { ok: false, refusal: isAlteredKey(pasted.key) ? "altered_key" : "not_a_key" };
  if (!organizationId) return { ok: false, refusal: "not_an_organization" };
  return describe(qentrah, organizationId, key).then(
    (description) => ({ ok: true, organizationId, key, ...description }),
    (thrown: unknown) => ({ ok: false, refusal: refusalOf(thrown) }),
  );
}

/** Reads both as people paste them, and asks Qentrah what the key may do. */
export async function checkKey(config: Config, pasted: Pasted): Promise<KeyCheck> {
  const checked = await judge(config.qentrah, pasted);
  meterOf(config)?.count("api_key_checks_total", { result: checked.ok ? "success" : checked.refusal });
  return checked;
}
