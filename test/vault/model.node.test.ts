import { readFile } from "node:fs/promises";
import { build } from "esbuild";
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { keySchedules, play, RARE, teamSchedules, tokenSchedules } from "./model/schedule.ts";
import * as subject from "./model/subject.ts";

/*
 * Three organizations, two users and two teams meet the end of their 14 days, resets, refused writes and a D1 that is down, stalled or restored.
 * No token may be replayed beyond the vault's rules, and nothing lost without cause. No ended session may read, no call
 * may use a credential that its caller or team has no right to, and a team must keep to one organization.
 */

const seed = Number(process.env.MODEL_SEED ?? 20_261_220);
const numRuns = Number(process.env.MODEL_RUNS ?? 3000);

const examples = RARE.map((schedule) => [schedule]);
const schedules = fc.oneof(
  { weight: 3, arbitrary: tokenSchedules },
  { weight: 1, arbitrary: keySchedules },
  { weight: 1, arbitrary: teamSchedules },
);

test(`the vault's invariants hold over ${numRuns} schedules`, { timeout: 3_600_000 }, async () => {
  const holds = async (schedule) => {
    expect(await play(subject, schedule)).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(schedules, holds), { seed, numRuns, examples });
});

/** The real vault, built with one piece of its source replaced. */
async function mutant(file, guard, without) {
  const source = await readFile(`src/${file}`, "utf8");
  expect(source).toContain(guard);
  const replace = (plugin) =>
    plugin.onLoad({ filter: new RegExp(`src.${file.replaceAll("/", ".")}$`) }, () => ({
      contents: source.replace(guard, without),
      loader: "ts",
    }));
  const { outputFiles } = await build({
    entryPoints: ["test/vault/model/subject.ts"],
    bundle: true,
    write: false,
    format: "iife",
    globalName: "built",
    plugins: [{ name: "mutate", setup: replace }],
  });
  return new Function(`${outputFiles[0].text}; return built`)();
}

const [REFRESHER, COPIES, ANSWERS] = ["vault/refresher.ts", "vault/copies.ts", "qentrah/token-answers.ts"];
const rules = (name) => `vault/rules/${name}.ts`;

const TOKEN_GUARDS = [
  ["sharing one refresh", REFRESHER, "this.#current?.refresh.serial === serial", "false", /never in doubt/],
  [
    "recording a refresh first",
    REFRESHER,
    "await this.#apply((state) => markPresented(state, true));",
    "",
    /never in doubt/,
  ],
  ["sparing a user's other organizations", REFRESHER, "if (risksOthers", "if (false", /cost . its connection/],
  ["revoking only a live token", rules("spares"), "!tokens.presented && !tokens.maybeSpent", "true", /revoked after/],
  [
    "keeping the tokens after an error",
    rules("refresh"),
    'outcome.kind === "dead"',
    'outcome.kind !== "issued"',
    /lost its/,
  ],
  [
    "ending sessions on a disconnect",
    rules("lifecycle"),
    "earlierGrants: undefined,\n    sessions: [],",
    "",
    /after its end/,
  ],
  ["repeating a failed D1 write", COPIES, "behind ? retry : Infinity", "Infinity", /did not catch up/],
  ["doubting a 500", ANSWERS, "[503, 521", "[500, 503, 521", /cost . its connection|revoked after/],
  ["not doubting a 523", ANSWERS, "522, 523,", "522,", /lost its|never in doubt/],
  ["heeding a failed reachability check", ANSWERS, "return status < 500;", "return true;", /sent blind/],
  [
    "checking where doubt costs something",
    rules("refresh"),
    "!terms.oauth?.punishesReplay ||",
    "true ||",
    /sent blind/,
  ],
  ["knowing a deleted user", ANSWERS, "return userIsGone ||", "return", /neither works nor/],
  ["withdrawing a refresh that was not recorded", REFRESHER, "markPresented(state, false)", "state", /lost its/],
  [
    "not waiting for a slow D1",
    COPIES,
    "this.#ports.waitBriefly(comparing)",
    "comparing.catch(() => {})",
    /waited for D1/,
  ],
  ["keeping spares", rules("spares"), "MAX_SPARES = 2", "MAX_SPARES = 0", /surely live/],
  ["a spare after doubt", rules("refresh"), 'return "take_spare";', ";", /surely live/],
  ["a spare after a dead token", rules("refresh"), "takeSpare(state, moment) ??", "", /surely live/],
  ["spares of the same scopes", rules("spares"), "return same ?", "return true ?", /scopes of . changed/],
  ["following a spare's user", rules("spares"), "user: spare.user }", "}", /names the wrong user/],
  ["checking after a failure", rules("refresh"), " || tokens.backoff)", ")", /sent blind/],
  ["writing the object before D1", COPIES, "!isSure(this.#durable)", "true", /D1 got ahead/],
  [
    "a new credential that beats a refresh",
    rules("refresh"),
    "tokens?.serial !== attempt.serial",
    "!tokens",
    /wrong user|scopes of . changed/,
  ],
  ["giving up spares before a replay", "vault/keeper.ts", "if (giveUp)", "if (false)", /cost . a spare/],
];

const [CREDENTIALS, KEYS, ADMISSION] = ["credentials", "keys", "admission"].map(rules);
const KEEPER = "vault/keeper.ts";

const KEY_GUARDS = [
  [
    "calling with the session's own key",
    ADMISSION,
    "admitted.key ?? keyInUse(state)",
    "keyInUse(state)",
    /no right to/,
  ],
  ["keeping personal keys from a backend", ADMISSION, "?? keyInUse(state)", "?? state.keys[0]", /no right to/],
  ["binding a grant to its key", ADMISSION, "key?.generation ?? ", "", /grant.* no right to/],
  ["ending a session with its key", ADMISSION, 'if (!key && credential !== "own")', "if (false)", /after its end/],
  ["leaving a consent that works", CREDENTIALS, ": !tokensInUse(state);", ": true;", /made to use a key/],
  [
    "replacing only a key that is covered",
    CREDENTIALS,
    "used.scopes.every(",
    "used.scopes.some(",
    /pastes, that takes from/,
  ],
  ["a personal key that steps in", CREDENTIALS, "if (widest &&", "if (false &&", /had a key left/],
  ["dropping tokens for a key", CREDENTIALS, "keys, tokens: null }", "keys }", /beside its key/],
  ["disconnecting only one's own key", KEEPER, "session?.key !== undefined", "false", /disconnects, that takes from/],
  [
    "outliving a refused key",
    CREDENTIALS,
    "(revokesAll || isLastHold(state, serial, moment))",
    "true",
    /is refused, that takes from/,
  ],
  ["sparing a lapsed consent's sessions", KEYS, "return !hasSessions &&", "return", /takes from session/],
  ["outliving a revoked consent", CREDENTIALS, "if (left.keys.length === 0)", "if (true)", /lost its/],
  [
    "keeping a key for its grants",
    KEYS,
    "null : lastGrantEnd(state, key.serial, moment)",
    "null : 0",
    /grant.* lost its/,
  ],
  [
    "ending a key's grants with the sessions",
    rules("sessions"),
    "keyGeneration(key.serial, moment)",
    "key.generation",
    /grant.* after its end/,
  ],
  ["erasing an unused key", KEYS, "return isSame ?", "return true ?", /nothing uses/],
  ["keeping a shared key that waits", CREDENTIALS, "waiting.includes(key)", "false", /from its reserve/],
  ["using a shared key that waits", CREDENTIALS, "if (waiting)", "if (false)", /with a key in reserve/],
  ["no personal key after a consent", CREDENTIALS, " && !state.hadConsent", "", /made to use a key/],
  ["waking on day 14", rules("housekeeping"), "    askTimeOf(state),\n", "", /after its 14 days/],
  ["asking on day 14", KEEPER, "      await this.askIfDue();\n", "", /after its 14 days/],
];

const [CLAIMS, TEAM] = [rules("claims"), "vault/team.ts"];
const FOREIGN = /a credential that .* brought/;

const TEAM_GUARDS = [
  ["admitting only the team's members", ADMISSION, "holder.teamId !== state?.teamId", "false", FOREIGN],
  ["disconnecting before a takeover", CLAIMS, 'displaces ? end(state, "user", moment)', "displaces ? state", FOREIGN],
  ["dropping spares from before the team", CLAIMS, "...next, tokens: null,", "...next,", FOREIGN],
  ["sharing no key from before the team", CLAIMS, "{ ...key, shared: false }", "key", FOREIGN],
  [
    "leaving a team's consent that works",
    CLAIMS,
    "return hasTeam && consentWorks &&",
    "return false &&",
    /was taken from/,
  ],
  ["leaving a key that works", CLAIMS, "return key || tokens", "return tokens", /was taken from/],
  ["leaving a team that has had a consent", CLAIMS, "if (hasTeam && state.hadConsent)", "if (false)", /was taken from/],
  [
    "keeping a team's key beside a consent",
    CREDENTIALS,
    "...makeWay(state, consent),",
    "...state, keys: [],",
    /cost the team/,
  ],
  [
    "dropping a team's key at a revocation",
    CREDENTIALS,
    "dropTeamKeys(state, reason)",
    "state",
    /outlived the revocation/,
  ],
  [
    "dropping a key that its team replaces",
    CREDENTIALS,
    'dropTeamKeys(signedIn, "user", key)',
    "signedIn",
    /team has replaced/,
  ],
  [
    "ending earlier grants at a team's key",
    rules("sessions"),
    ", generationBeforeTeam: undefined",
    "",
    /grant.* before the team/,
  ],
  [
    "ending earlier sessions at a team's key",
    rules("sessions"),
    "|| teamId !== undefined",
    "|| true",
    /session.* before the team/,
  ],
  ["moving only when the owner asks", CLAIMS, "!claim.consent.move", "false", /was taken from/],
  ["telling no earlier grant of the team", ADMISSION, "&& isBeforeTeam(holder)", "&& false", /was told of a team/],
  ["disconnecting only the team's own", KEEPER, "if (!admitted.ok) return admitted;\n    }", "}", /does not hold it/],
  ["keeping a team to one organization", TEAM, "if (before && (await holds(before)))", "if (false)", /holds two/],
  ["taking claims in turn", TEAM, "this.#turn.then(() => this.#claim(claim))", "this.#claim(claim)", /holds two/],
  [
    "freeing a team only for good",
    KEEPER,
    "await this.#copies.saved();\n    return teamId",
    "return teamId",
    /holds two/,
  ],
  ["finding a lost pointer", TEAM, "of candidates)", "of [])", /cannot find|holds two/],
];

describe.each([
  ["tokens", tokenSchedules, TOKEN_GUARDS],
  ["keys", keySchedules, KEY_GUARDS],
  ["teams", teamSchedules, TEAM_GUARDS],
])("with %s", (_, searched, guards) => {
  test.each(guards)(
    "the model notices when the guard for %s is removed",
    async (_, file, guard, without, violation) => {
      const Mutant = await mutant(file, guard, without);
      const unnoticed = async (schedule) => {
        expect((await play(Mutant, schedule)).join("\n")).not.toMatch(violation);
      };
      const run = fc.assert(fc.asyncProperty(searched, unnoticed), {
        seed: 1,
        numRuns: 20_000,
        examples,
        endOnFailure: true,
      });
      await expect(run).rejects.toMatchObject({ cause: { actual: expect.stringMatching(violation) } });
    },
  );
});
