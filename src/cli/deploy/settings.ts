import { z } from "zod";
import { parseSettings, type SettingName, type Settings } from "../../config.ts";
import { EDITION_NAMES } from "../../editions/index.ts";
import { AUTH_SECRET, isAuthSecret, needsAuthSecret } from "../auth-secret.ts";
import { isSet } from "../settings-rules.ts";
import { askJson } from "../wrangler.ts";

/** Stands for the value of a secret, which Cloudflare never shows. */
export const HIDDEN = "(hidden)";

const Binding = z.object({ name: z.string(), text: z.unknown().optional(), json: z.unknown().optional() });
const Version = z.object({ resources: z.object({ bindings: z.array(Binding) }) });

/** The version's bindings also hold what was set in the dashboard, which `wrangler secret list` leaves out. */
export async function deployedSettings(worker: string, versionId: string, flags: string[]): Promise<Settings> {
  const failure = "The Worker is deployed, but its settings could not be listed.";
  const { resources } = await askJson(["versions", "view", versionId, "--name", worker, ...flags], Version, {
    failure,
  });
  return Object.fromEntries(resources.bindings.map(({ name, text, json }) => [name, text ?? json ?? HIDDEN]));
}

function unsetIn(settings: Settings): SettingName[] {
  const parsed = parseSettings(settings);
  const bad = parsed.ok ? [] : parsed.problems.map(({ setting }) => setting);
  // The Worker blames WATCH for the lack of a webhook. A hidden WATCH may be empty.
  if (isSet(settings.WATCH) && settings.WATCH !== HIDDEN) bad.push("EVENTS_WEBHOOK_URL");
  return bad.filter((name) => !isSet(settings[name]));
}

/** What is needed depends on the edition and the ways to connect. Where those are hidden, each possibility is tried. */
export function missingSettings(settings: Settings): { surely: string[]; perhaps: string[] } {
  const possible = (value: unknown, all: string[]): unknown[] => (value === HIDDEN ? all : [value]);
  const outcomes = possible(settings.QENTRAH_EDITION, EDITION_NAMES).flatMap((QENTRAH_EDITION) =>
    possible(settings.QENTRAH_CONNECT, ["oauth", "api_key"]).map((QENTRAH_CONNECT) =>
      unsetIn({ ...settings, QENTRAH_EDITION, QENTRAH_CONNECT }),
    ),
  );
  const names = [...new Set(outcomes.flat())];
  const surely = names.filter((name) => outcomes.every((outcome) => outcome.includes(name)));
  const authSecret = (settings as Record<string, unknown>)[AUTH_SECRET];
  const lacksAuthSecret = needsAuthSecret() && authSecret !== HIDDEN && !isAuthSecret(authSecret);
  return {
    surely: lacksAuthSecret ? [...surely, AUTH_SECRET] : surely,
    perhaps: names.filter((name) => !surely.includes(name)),
  };
}
