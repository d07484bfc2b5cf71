import { z } from "zod";
import { KEY_PATH, START_PATH } from "../../config.ts";
import { EDITION_NAMES, type EditionName } from "../../editions/index.ts";
import { KEY_SETTINGS_PATH } from "../../qentrah/keys.ts";
import { editionNamed } from "./identify.ts";
import { type Answer, probe } from "./probe.ts";
import type { Expected } from "./qentrah.ts";

/** A running Worker's settings, as far as its public answers show them. */
export interface SignIn extends Expected {
  appUrl: string;
  oauth?: { redirectUri: string; scopes: string[] };
}

const Paths = z.record(z.string(), z.unknown());
const KEY_LINK = new RegExp(`href="(https?://[^"]+)${KEY_SETTINGS_PATH}"`);

function describe(path: string, fault: string, answer: Answer): string {
  return `${path} ${fault}: ${answer.reached ? `it answers with status ${answer.status}` : answer.reason}.`;
}

/** Each edition has a different set of resources, and the document lists them all. */
async function editionServed(origin: string): Promise<EditionName | undefined> {
  const answer = await probe(`${origin}/openapi.json`);
  const paths = Paths.safeParse(answer.reached && answer.body.paths).data ?? {};
  const resourcesOf = (name: EditionName): string[] => Object.keys(editionNamed(name).resources);
  const served = new Set(EDITION_NAMES.flatMap(resourcesOf).filter((resource) => `/api/qentrah/${resource}` in paths));
  return EDITION_NAMES.find((name) => {
    return resourcesOf(name).length === served.size && resourcesOf(name).every((resource) => served.has(resource));
  });
}

/** The form links to the page where Qentrah makes keys, which tells the base URL. */
async function fromKeyForm(origin: string, appUrl: string, form: Answer): Promise<SignIn | string> {
  const baseUrl = form.reached && form.text.match(KEY_LINK)?.[1];
  if (!baseUrl) return describe(KEY_PATH, "does not show the key form", form);
  const editionName = await editionServed(origin);
  if (!editionName) return "/openapi.json lists the routes of no edition that this command knows.";
  return { appUrl, baseUrl, editionName, methods: ["api_key"] };
}

/** The redirect to Qentrah holds exactly what Qentrah will be asked. */
function fromRedirect(target: URL, hasKeys: boolean): SignIn | undefined {
  const redirect = URL.parse(target.searchParams.get("redirect_uri") ?? "");
  const baseUrl = target.searchParams.get("resource")?.replace(/\/api\/v1\/partner$/, "");
  if (!redirect || !baseUrl) return undefined;
  const isOf = (name: EditionName): boolean =>
    baseUrl + editionNamed(name).oauth?.authorizePath === target.origin + target.pathname;
  return {
    appUrl: redirect.origin,
    baseUrl,
    editionName: EDITION_NAMES.find(isOf),
    methods: hasKeys ? ["oauth", "api_key"] : ["oauth"],
    oauth: { redirectUri: redirect.href, scopes: target.searchParams.get("scope")?.split(" ") ?? [] },
  };
}

/** Follows no redirect. Gives a sentence when there is no way to sign in. */
export async function readSignIn(origin: string): Promise<SignIn | string> {
  const [start, form] = await Promise.all([probe(origin + START_PATH), probe(origin + KEY_PATH)]);
  const target = start.reached ? URL.parse(start.headers.get("Location") ?? "") : null;
  if (target?.pathname === KEY_PATH) return fromKeyForm(origin, target.origin, form);
  const signIn = target && fromRedirect(target, form.reached && KEY_LINK.test(form.text));
  return signIn ?? describe(START_PATH, "does not redirect to Qentrah", start);
}
