import type { Edition } from "../../editions/edition.ts";
import { EDITION_NAMES, type EditionName, editions } from "../../editions/index.ts";
import { type Answer, probe } from "./probe.ts";

export function editionNamed(name: EditionName): Edition {
  return editions[name];
}

/** The edition whose API answers 410 to anything but a key. */
export const KEYS_ONLY: EditionName | undefined = EDITION_NAMES.find((name) => !editionNamed(name).oauth);

export function isFailing(answer: Answer): boolean {
  return !answer.reached || answer.status >= 500 || answer.status === 429;
}

/** A site may redirect or show a page at any path, so that counts for less than an OAuth error does. */
function evidenceIn(answer: Answer): number {
  if (!answer.reached || [404, 405, 410].includes(answer.status)) return 0;
  if (isFailing(answer)) return 1;
  return answer.status >= 400 && typeof answer.body.error === "string" ? 3 : 2;
}

/** Asks for each edition's authorize page with no parameters, which starts nothing. Gives the likeliest, if any. */
export async function findSignIn(baseUrl: string): Promise<{ name: EditionName; answer: Answer } | undefined> {
  const tries = EDITION_NAMES.flatMap((name) => {
    const path = editionNamed(name).oauth?.authorizePath;
    return path ? [probe(baseUrl + path).then((answer) => ({ name, answer }))] : [];
  });
  const found = (await Promise.all(tries)).filter(({ answer }) => evidenceIn(answer) > 0);
  return found.toSorted((a, b) => evidenceIn(b.answer) - evidenceIn(a.answer))[0];
}
