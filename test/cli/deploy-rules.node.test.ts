import { describe, expect, it } from "vitest";
import { HIDDEN, missingSettings } from "../../src/cli/deploy/settings.ts";
import { needsListing, sharedDatabase } from "../../src/cli/environments.ts";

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
  ])("with %j are surely %j and perhaps %j", (settings, surely, perhaps) => {
    expect(missingSettings({ ...others, ...settings })).toEqual({ surely, perhaps });
  });
});
