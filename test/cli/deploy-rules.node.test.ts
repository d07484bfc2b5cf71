import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { leftovers } from "../../src/cli/deploy/leftovers.ts";
import { readSecretsFile, warnOfReadings } from "../../src/cli/deploy/secrets-file.ts";
import { keepingConnections } from "../../src/cli/deploy/session-secret.ts";
import { HIDDEN, missingSettings } from "../../src/cli/deploy/settings.ts";
import { judgeValues } from "../../src/cli/deploy/values.ts";
import { needsListing, sharedDatabase } from "../../src/cli/environments.ts";
import { privateAssets } from "../../src/cli/private-assets.ts";
import { keyIdOf } from "../../src/platform/sealing.ts";
import { folder } from "./command.ts";

describe("a database that two environments share", () => {
  const listed = [
    { name: "live", uuid: "aa" },
    { name: "test", uuid: "bb" },
  ];
  const environment = (name, { database_name, database_id, binding = "DB", ...rest }) => ({
    name,
    envName: name,
    d1_databases: [{ binding, database_name, database_id }],
    ...rest,
  });

  it.each([
    ["offline", { database_name: "new" }, { database_name: "new" }],
    ["offline", { database_name: "live", database_id: "aa" }, { database_name: "live" }],
    ["offline", { database_name: "live", database_id: "aa" }, { database_name: "test", database_id: "AA" }],
    ["offline", { database_name: "live", account_id: "1" }, { database_name: "live" }],
    ["online", { database_name: "live" }, { database_id: "aa" }],
    ["online", { database_name: "live" }, { database_name: "test", database_id: "aa" }],
    ["never", { database_name: "live" }, { database_name: "new" }],
    ["never", { database_name: "live" }, { database_id: "bb" }],
    ["never", { database_name: "live", database_id: "aa" }, { database_name: "live", database_id: "bb" }],
    ["never", { database_name: "live", account_id: "1" }, { database_name: "live", account_id: "2" }],
    ["never", { database_name: "live", name: "one-worker" }, { database_name: "live", name: "one-worker" }],
    ["never", { database_name: "live" }, { database_name: "live", binding: "PARTNERS_OWN" }],
    ["never", { database_id: "aa" }, {}],
  ])("is found %s between %j and %j, from either side", (expected, one, other) => {
    const pair = [environment("one", one), environment("other", other)];
    const bystander = environment("third", { database_id: "cc" });
    for (const [chosen, beside] of [pair, pair.toReversed()]) {
      const project = { ...chosen, configFile: "wrangler.toml", others: [bystander, beside] };
      const online = needsListing(project) && sharedDatabase(project, listed);
      expect(sharedDatabase(project) ? "offline" : online ? "online" : "never").toBe(expected);
    }
  });
});

describe("the settings that a deploy lacks", () => {
  const others = { QENTRAH_WORKSPACE_API_URL: HIDDEN, PARTNER_APP_URL: HIDDEN, SESSION_SECRET: HIDDEN };
  const ID = ["QENTRAH_CLIENT_ID"];

  it.each([
    [{}, ID, []],
    [{ QENTRAH_CLIENT_ID: " " }, ID, []],
    [{ QENTRAH_CONNECT: ["api_key", "oauth"] }, ID, []],
    [{ QENTRAH_CONNECT: "api_key" }, [], []],
    [{ QENTRAH_EDITION: "Projects" }, [], []],
    [{ QENTRAH_EDITION: "projects", QENTRAH_CONNECT: HIDDEN }, [], []],
    [{ QENTRAH_EDITION: "partners-sandbox", QENTRAH_CONNECT: HIDDEN }, ID, []],
    [{ QENTRAH_EDITION: HIDDEN }, [], ID],
    [{ QENTRAH_CONNECT: HIDDEN, SESSION_SECRET: undefined }, ["SESSION_SECRET"], ID],
    [{ QENTRAH_CLIENT_ID: HIDDEN, EVENTS_WEBHOOK_URL: "https://hooks.example" }, ["EVENTS_WEBHOOK_SECRET"], []],
    [{ QENTRAH_CLIENT_ID: HIDDEN, WATCH: "clients" }, ["EVENTS_WEBHOOK_URL"], []],
  ])("with %j are surely %j and perhaps %j", (settings, surely, perhaps) => {
    expect(missingSettings({ ...others, ...settings })).toEqual({ surely, perhaps });
  });
});

function read(text, { shell = {}, files = {} } = {}) {
  const before = process.cwd();
  process.chdir(folder({ secrets: text, ...files }));
  for (const [name, value] of Object.entries(shell)) vi.stubEnv(name, value);
  try {
    return readSecretsFile("secrets", undefined);
  } finally {
    process.chdir(before);
    vi.unstubAllEnvs();
  }
}

describe("a secrets file", () => {
  const braced = "$".concat("{MADE_UP}");

  it.each([
    ["A=made$up-1", "made$up-1", true],
    [`A="${braced}/x"`, `${braced}/x`, true],
    ["A='made$up'", "made$up", true],
    ["A=made\\$up", "made\\$up", true],
    ["export A = made#up # why\r\nB=2", "made#up", true],
    ["A=#1", "#1", true],
    ["A=1#2\nA='3'", "3", false],
    ['\ufeffA="1 # 2" # why', "1 # 2", false],
    ["A= # none", undefined, false],
    ["A=b64+/==", "b64+/==", false],
    ['A="two\nlines"', "two\nlines", false],
    ['\ufeff {"A": "made$up#1", "B": null}', "made$up#1", false],
  ])("with %j gives %j", (text, value, differsFromWrangler) => {
    const file = read(text);
    expect(file.values.A).toBe(value);
    expect(warnOfReadings(file) !== undefined).toBe(differsFromWrangler);
  });

  it.each([{ shell: { A: "other" } }, { shell: { A: "" } }, { files: { ".env": "A=other" } }])(
    "keeps its value against %j, with a warning",
    (around) => {
      const file = read("A=own\nB=own", around);
      expect(file.values).toEqual({ A: "own", B: "own" });
      expect(warnOfReadings(file)).toContain("may have uploaded another A.");
    },
  );

  it.each(['A=\nB=" "\nC= # unset\nD=1', '{"A": "", "B": " ", "C": "\\n", "D": "1"}'])(
    "gives no empty value of %j",
    (text) => {
      expect(read(text)).toMatchObject({ empty: ["A", "B", "C"] });
      expect(read(text).values).toEqual({ D: "1" });
    },
  );

  it.each([
    ['{"A": "made-up",}', "secrets is not valid JSON at line 1, column 16: JSON allows no comma"],
    ['{"A": 5}', "the value of A must be text"],
    ["made-up", "no line of the form"],
    [Buffer.from("\ufeffA=1", "utf16le"), "not UTF-8"],
  ])("is refused as %j", (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});

describe("the values that a deploy would upload", () => {
  const judge = (text, vars = {}) => judgeValues({ vars, configFile: "wrangler.toml" }, read(text));

  // What these need may be in the dashboard, or a secret of an earlier deploy.
  it.each([
    "WATCH=documents",
    "QENTRAH_CLIENT_ID=\nEVENTS_WEBHOOK_SECRET=",
    "EVENTS_WEBHOOK_URL=https://hooks.example",
    '# why\r\n\r\nexport MY_KEY="one\ntwo words\n\nthree"\nA: 1\nA: 1',
  ])("pass as %j", (text) => {
    expect(judge(text)).toEqual({ refusal: undefined, doubts: [] });
  });

  it.each([
    ["WATCH=documents", { QENTRAH_EDITION: "estate" }, "In secrets, WATCH may list only"],
    ["SESSION_SECRET=", {}, "SESSION_SECRET is not set. Give it a value"],
    ["WATCH=pets", {}, "WATCH may list only"],
    ["WATCH=documents\nPARTNER_APP_URL=", {}, "PARTNER_APP_URL is not set. Give it a value"],
    ["WATCH=clients\nEVENTS_WEBHOOK_URL=", {}, "WATCH needs EVENTS_WEBHOOK_URL"],
    ["A=1", { SESSION_HOURS: 999 }, "In wrangler.toml, SESSION_HOURS must"],
    ["admin-token=x", {}, "Did you mean ADMIN_TOKEN?"],
    ["A=1\r\nthe rest of a long secret\r\nB=2", {}, "line 2 is not"],
  ])("are refused as %j beside %j", (text, vars, fault) => {
    expect(judge(text, vars).refusal.cure.split("\n")).toEqual([expect.stringContaining(fault)]);
  });

  it("are only doubted for a TIME_ZONE with which the Worker still runs", () => {
    expect(judge("TIME_ZONE=AST")).toMatchObject({
      refusal: undefined,
      doubts: [{ text: expect.stringContaining("TIME_ZONE") }],
    });
  });

  it("are only doubted under a name that may be the partner's own", () => {
    expect(judge("BATCH=5", { app_name: "x" })).toMatchObject({ refusal: undefined, doubts: { length: 2 } });
  });
});

describe("the settings that stay live", () => {
  const project = { vars: { APP_NAME: "Mine" }, configFile: "wrangler.toml" };
  const file = { path: "secrets", values: { ADMIN_TOKEN: "x" } };

  it.each([
    [{ APP_NAME: "Mine", MINE: "x", WATCH: "", ADMIN_TOKEN: "x", SESSION_SECRET: HIDDEN }, file, undefined],
    [{ WATCH: HIDDEN }, undefined, undefined],
    [{ WATCH: HIDDEN }, file, "wrangler secret delete WATCH --env a"],
    [{ WATCH: "clients" }, undefined, 'WATCH = "" under vars'],
    [{ SESSION_SECRET_PREVIOUS: HIDDEN }, file, "once /admin/rotation says remaining: 0"],
    [{ PARTNER_APP_URL: "https://app.example" }, file, "The Worker needs it"],
    [{ SESSION_SECRET: "made-up" }, undefined, "Upload it with --secrets-file"],
  ])("among %j, given the file %j, get the remedy %j", (live, given, remedy) => {
    expect(leftovers(live, project, given, " --env a")).toEqual(remedy && expect.stringContaining(remedy));
  });
});

describe("the session secrets to upload", () => {
  const shell = { SESSION_SECRET: "shell" };

  it.each([
    ["SESSION_SECRET=a$b-c", [], { SESSION_SECRET: "a$b-c" }],
    ["SESSION_SECRET=' new '", ["new"], { SESSION_SECRET: " new " }],
    ["SESSION_SECRET=a$b-c", ["a-c"], { SESSION_SECRET: "a$b-c", SESSION_SECRET_PREVIOUS: "a-c" }],
    ["SESSION_SECRET=a$b-c", ["a-c", "a$b-c"], { SESSION_SECRET: "a$b-c", SESSION_SECRET_PREVIOUS: "a-c" }],
    ["SESSION_SECRET=a#b", ["a"], { SESSION_SECRET: "a#b", SESSION_SECRET_PREVIOUS: "a" }],
    ["SESSION_SECRET=new", ["shell"], { SESSION_SECRET: "new", SESSION_SECRET_PREVIOUS: "shell" }],
    [
      "SESSION_SECRET=new\nSESSION_SECRET_PREVIOUS=old",
      ["old"],
      { SESSION_SECRET: "new", SESSION_SECRET_PREVIOUS: "old" },
    ],
    [
      "SESSION_SECRET=new\nSESSION_SECRET_PREVIOUS=a$b-c",
      ["a-c"],
      { SESSION_SECRET: "new", SESSION_SECRET_PREVIOUS: "a-c" },
    ],
    ["SESSION_SECRET_PREVIOUS=old", ["old", "hidden"], { SESSION_SECRET_PREVIOUS: "old" }],
    ["SESSION_SECRET_PREVIOUS=wrong", ["old", "hidden"], "refused"],
    ["SESSION_SECRET=new", ["old"], "refused"],
    ["SESSION_SECRET=old", ["old", "new"], "refused"],
    ["SESSION_SECRET=a$b-c", ["a-c", "old"], "refused"],
    ["SESSION_SECRET=a$b-c\nSESSION_SECRET_PREVIOUS=old", ["a-c", "old"], "refused"],
  ])("for %j, where %j sealed what is stored, are %j", async (text, sealers, expected) => {
    const quiet = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => quiet.mockRestore());
    const outcome = keepingConnections(read(text, { shell }), await Promise.all(sealers.map(keyIdOf)));
    if (expected === "refused") await expect(outcome).rejects.toThrow("could lose them");
    else expect(await outcome).toEqual(expected);
  });
});

describe("private files among the assets", () => {
  it.each([
    [{ "portal/.dev.vars": "", "client/.assetsignore": ".dev.vars" }, true, "portal/.dev.vars"],
    [{ ".dev.vars.staging": "" }, true, ".dev.vars.staging"],
    [{ "a/b/.ENV.local": "" }, true, "a/b/.ENV.local"],
    [{ ".env/production": "" }, true, ".env/production"],
    [{ ".env": "", ".dev.vars": "", ".assetsignore": ".dev.vars" }, true, ".env"],
    [{ ".env": "", ".assetsignore": "*\r\n!*.html" }, true, undefined],
    [{ ".dev.vars": "", ".assetsignore": ".dev.vars" }, false, ".dev.vars"],
    [{ "secrets.json": "made-up" }, true, "secrets.json"],
    [{ "secrets.json": "public", "app.env.js": "", "env.js": "" }, true, undefined],
  ])("in %j, with .assetsignore heeded: %j, are %j", (files, heedsIgnoreFile, path) => {
    const directory = folder(files);
    const secretsFile = join(folder({ "secrets.json": "made-up" }), "secrets.json");
    const found = privateAssets({ directory, heedsIgnoreFile }, secretsFile)?.text.match(/hold (.*)\.$/)[1];
    expect(found).toBe(path && join(directory, path));
  });

  it("are found through a link to a folder, which wrangler follows", () => {
    const directory = folder();
    symlinkSync(folder({ ".env": "" }), join(directory, "shared"), "junction");
    expect(privateAssets({ directory, heedsIgnoreFile: true })?.text).toContain("shared/.env");
  });
});
