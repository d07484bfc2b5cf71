import { expect, test } from "vitest";
import { createQentrahClient } from "../../src/client/index.ts";
import { workspaceFor } from "../../src/index.ts";
import { callTool, configureAgents, MCP, newApp } from "../support/agents.ts";
import { APP_URL, currentEnv, newBrowser } from "../support/edge.ts";
import { connectByKey, editionOf } from "../support/editions.ts";

/** An organization whose tasks have these made-up statuses, and each door as a function from a filter to statuses. */
async function doorsTo(statuses) {
  const { control, settings } = editionOf("projects");
  configureAgents(settings);
  const { browser, organization } = await connectByKey(newBrowser(), control, { clients: 0 });
  const data = statuses.map((status, id) => ({ id: String(id), status }));
  await control.addFault({ organization, endpoint: "api", patch: { data }, times: Infinity });
  const token = (await (await newApp()).tokens(browser, { resource: MCP })).access_token;
  const client = createQentrahClient({ baseUrl: APP_URL, fetch: (url) => browser.fetch(url) });
  const found = (answer) => answer.data?.map(({ status }) => status) ?? answer.message;
  const query = async (text) => found((await browser.call(`/api/qentrah/tasks?${text}`)).body);
  const doors = {
    http: (status) =>
      query(new URLSearchParams([status].flat().map((one) => [Array.isArray(status) ? "status[]" : "status", one]))),
    client: (status) => client.tasks.list({ status }).then(found, found),
    backend: (status) => workspaceFor(currentEnv(), organization).listTasks({ status }).then(found, found),
    mcp: async (status) => found((await callTool(token, "list_tasks", { status })).structuredContent),
  };
  return { doors, query };
}

const AWKWARD = [
  "Signed, unpaid",
  "موقّع، غير مدفوع",
  "[WIP]",
  '"Hot"',
  '["x"]',
  "None",
  "null",
  "N/A",
  "All",
  "0",
  "*",
  "-",
  "_",
  "[]",
  "50% & more",
];

test.each(["http", "client", "backend", "mcp"])("over %s, any label finds its own rows alone", async (name) => {
  const { doors } = await doorsTo([...AWKWARD, "Signed", "unpaid", "WIP", "Hot", "x", "todo", ""]);
  const door = doors[name];
  for (const label of AWKWARD) {
    expect.soft([await door(label), await door([label])], label).toEqual([[label], [label]]);
  }
  expect(await door(["todo", "Signed, unpaid"])).toEqual(["Signed, unpaid", "todo"]);
  expect(await door(["Signed", "unpaid"])).toEqual(["Signed", "unpaid"]);
});

test.each(["http", "client", "backend", "mcp"])(
  "over %s, an item is one label even while no row has it",
  async (name) => {
    const { doors } = await doorsTo(["Signed", "In Review", "todo"]);
    expect(await doors[name](["Signed, unpaid"])).toEqual([]);
    for (const blank of [[], [""]]) expect(await doors[name](blank)).toHaveLength(3);
    // Each of its parts is a label, so these are several.
    expect(await doors[name](["in_review,todo,done"])).toEqual(["In Review", "todo"]);
  },
);

test("text that no row has whole is split at its commas, and a repeated parameter is a list", async () => {
  const { query } = await doorsTo(["Signed, unpaid", "Signed", "[WIP]", "todo"]);
  expect(await query("status=todo, Blocked,[WIP]")).toEqual(["[WIP]", "todo"]);
  expect(await query("status=todo&status=signed,unpaid&status=")).toEqual(["Signed, unpaid", "todo"]);
  expect(await query('status=[""]')).toHaveLength(4);
  expect(await query("status=,")).toHaveLength(4);
});

test("a word for no value that no row has is a mistake from a program, and means any from a model", async () => {
  const { doors } = await doorsTo(["todo", "done"]);
  for (const status of ["undefined", "todo,None", ["null"]]) {
    expect(await doors.backend(status)).toContain("so the caller's variable had no value");
  }
  for (const status of ["all", ["N/A"], "[]", "null"]) expect(await doors.mcp(status)).toEqual(["todo", "done"]);
});
