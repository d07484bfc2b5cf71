import { once } from "node:events";
import { CALLBACK_PATH } from "../../config.ts";
import type { Edition } from "../../editions/edition.ts";
import { editions } from "../../editions/index.ts";
import { DEFAULT_APP_URL, startSandbox } from "../../testing/sandbox.ts";
import { settingsFor } from "../../testing/settings.ts";
import { UsageError } from "../command-error.ts";
import { workingKey } from "./key.ts";
import { parseEdition, parsePort } from "./options.ts";
import { requireFreePort } from "./port.ts";
import { stopSignal } from "./stop-signal.ts";
import { sandboxText } from "./welcome.ts";

/** An origin alone stands for the callback there. */
function parseRedirectUri(text: string): string {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol) || url.hash) {
    throw new UsageError(`--redirect-uri must be an address such as ${DEFAULT_APP_URL}${CALLBACK_PATH}.`);
  }
  return url.pathname === "/" ? url.origin + CALLBACK_PATH : url.href;
}

export async function sandbox(portText: string, editionText: string | undefined, uris: string[]): Promise<number> {
  const port = parsePort(portText);
  const editionName = parseEdition(editionText);
  const { methods }: Edition = editions[editionName];
  const redirectUris = (uris.length > 0 ? uris : [DEFAULT_APP_URL]).map(parseRedirectUri);
  const stop = stopSignal();
  await requireFreePort(port);

  const { url, close } = await startSandbox({ port, edition: editionName, redirectUris });
  try {
    const apiKey = methods.includes("api_key") ? await workingKey(url, undefined) : undefined;
    const settings = settingsFor(url, editionName, new URL(String(redirectUris[0])).origin);
    console.log(sandboxText({ sandboxUrl: url, editionName, methods, apiKey }, settings));
    if (!stop.aborted) await once(stop, "abort");
  } finally {
    await close();
  }
  return 0;
}
