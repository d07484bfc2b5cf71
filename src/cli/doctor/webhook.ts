import { isLoopback, parseSettings, type Settings } from "../../config.ts";
import type { Project } from "../project.ts";
import { isSet, STAND_INS } from "../settings-rules.ts";
import { type Finding, warning } from "./findings.ts";
import { siteOf } from "./sites.ts";

/** The least that Standard Webhooks allows. */
const SECRET_BYTES = 24;
const FLAG = "global_fetch_strictly_public";

function checkSecret({ EVENTS_WEBHOOK_SECRET }: Settings): Finding[] {
  const key = parseSettings({ ...STAND_INS, EVENTS_WEBHOOK_SECRET }).config?.webhook?.key;
  if (!key || key.length >= SECRET_BYTES) return [];
  const cure = 'Make another with: echo "whsec_$(openssl rand -base64 32)"';
  return [warning(`EVENTS_WEBHOOK_SECRET has fewer than ${SECRET_BYTES} bytes, so it could be guessed.`, cure)];
}

/** An address on this machine says nothing about where the real one is. */
function publicSiteOf(setting: unknown): string | undefined {
  const url = URL.parse(String(setting).trim());
  return url && !isLoopback(url.hostname) ? siteOf(url.href) : undefined;
}

function checkFlag(values: Settings, { compatibility_flags, secrets, configFile }: Project): Finding[] {
  const hasWebhook = isSet(values.EVENTS_WEBHOOK_URL) || secrets?.required.includes("EVENTS_WEBHOOK_URL");
  const [receiver, worker] = [values.EVENTS_WEBHOOK_URL, values.PARTNER_APP_URL].map(publicSiteOf);
  const isElsewhere = receiver && worker && receiver !== worker;
  if (!hasWebhook || isElsewhere || compatibility_flags?.includes(FLAG)) return [];
  const text = `Without the flag ${FLAG}, events cannot reach a Worker on this Worker's own zone, itself included.`;
  return [warning(text, `Add "${FLAG}" to compatibility_flags in ${configFile}.`)];
}

export function checkWebhook(values: Settings, project: Project | undefined): Finding[] {
  return [...checkSecret(values), ...(project ? checkFlag(values, project) : [])];
}
