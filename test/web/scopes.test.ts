import { expect, test } from "vitest";
import { editions } from "../../src/editions/index.ts";
import { describeScopes } from "../../src/language/scopes.ts";
import { wordsIn } from "../../src/language/words.ts";
import { operationsOf } from "../../src/qentrah/operations.ts";

const inEnglish = (scopes) => describeScopes(wordsIn("en").common.grants, "en", scopes);

test("scopes are grouped by right, and one with no words stays as it is written", () => {
  expect(inEnglish(["client:read", "openid", "client:delete", "task:read", "constructor:read"])).toEqual([
    "Read clients and tasks",
    "Delete clients",
    "Recognize you, without your name",
    "constructor:read",
  ]);
});

test("every scope of every edition has words", () => {
  const scopes = Object.values(editions).flatMap((edition) => operationsOf(edition).map(({ scope }) => scope));
  expect(inEnglish(scopes).join()).not.toContain(":");
});
