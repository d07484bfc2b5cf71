import { expect, test } from "vitest";
import { DAY, HOUR } from "../../src/time.ts";
import { callTool, MCP, newApp, toolsOf, useAgentAccess } from "../support/agents.ts";
import { connect, sandbox } from "../support/edge.ts";

useAgentAccess();

async function agent(tenant) {
  const [{ browser, organization }, app] = await Promise.all([connect(tenant), newApp()]);
  const token = (await app.tokens(browser, { resource: MCP })).access_token;
  return {
    token,
    ask: async (name, input) => {
      const result = await callTool(token, name, input);
      return result.structuredContent?.data ?? result.content[0].text;
    },
    /** Gives the ids of the new records. */
    add: async (resource, rows) => {
      const ids = [];
      for (const row of rows) ids.push((await sandbox.addRecord(organization, resource, row)).id);
      return ids;
    },
  };
}

const idsOf = (rows) => rows.map(({ id }) => id);

test("the ten newest clients", async () => {
  const { ask, add } = await agent({ clients: 60 });
  const added = await add(
    "clients",
    Array.from({ length: 12 }, (_, n) => ({ name: `Made Up ${n}` })),
  );
  expect(idsOf(await ask("list_clients", { sort: "-createdAt", limit: 10 }))).toEqual(added.slice(2).reverse());
});

test("this week's viewings", async () => {
  const { ask, add } = await agent();
  const [from, to] = ["2031-03-02T00:00:00+03:00", "2031-03-09T00:00:00+03:00"];
  const at = (ms, type = "viewing") => ({ title: "Made up", type, startAt: Date.parse(from) + ms });
  const [late, first] = await add("calendar", [at(7 * DAY - HOUR), at(0), at(-HOUR), at(7 * DAY), at(DAY, "call")]);
  expect(idsOf(await ask("list_calendar", { from, to, search: "viewing", sort: "startAt" }))).toEqual([first, late]);
});

test("one client's open tasks", async () => {
  const { ask, add } = await agent();
  const [clientId, other] = await add("clients", [{ name: "Made Up" }, { name: "Also Made Up" }]);
  const tasks = [
    [clientId, "open"],
    [clientId, "open"],
    [clientId, "done"],
    [other, "open"],
  ];
  const ids = await add(
    "tasks",
    tasks.map(([clientId, status]) => ({ title: "Made up", clientId, status })),
  );
  expect(idsOf(await ask("list_tasks", { clientId, status: "open" }))).toEqual(ids.slice(0, 2));
});

test("the five cheapest available properties, in either digits", async () => {
  const { ask, add } = await agent();
  const prices = ["SAR 950", "٢٬٠٠٠ ريال", "SAR 9,000", "١٠٬٥٠٠ ريال", "11000"];
  const available = [3, 0, 4, 2, 1].map((n) => ({ title: "Made up", status: "available", price: prices[n] }));
  await add("properties", [...available, { title: "Made up", status: "sold", price: "SAR 1" }]);
  const rows = await ask("list_properties", { status: "available", sort: "price", limit: 5, fields: "price" });
  expect(rows.map(({ price }) => price)).toEqual(prices);
});

test("whatever a model sends for an unused argument is absent, in every list", async () => {
  const { token, ask } = await agent();
  const lists = (await toolsOf(token)).filter(
    ({ name, inputSchema }) => name.startsWith("list_") && !inputSchema.required,
  );
  expect(lists).toHaveLength(5);
  for (const { name, inputSchema } of lists) {
    const plain = await ask(name, {});
    for (const unused of ["", " \n", null, [], [""], {}, false, 0, "null", "None", "any"]) {
      const names = Object.keys(inputSchema.properties).filter(
        (one) => one !== "search" || !String(unused).match(/^(0|null|None|any)$/) || unused === null,
      );
      expect(await ask(name, Object.fromEntries(names.map((one) => [one, unused]))), `${name} ${unused}`).toEqual(
        plain,
      );
    }
  }
  expect(await ask("list_clients", { search: "undefined", cursor: "" })).toEqual([]);
  expect(await ask("list_clients", { status: "asleep" })).toContain("status must be one of");
  expect(await ask("get_client", { id: "" })).toContain("id is required");
});

test("and inside a write, where a zero and the word None are values", async () => {
  const { ask } = await agent();
  const stored = { name: "Made Up", type: "Broker", age: 40, budget: "SAR 5", priority: "high", pipelineOrder: 3 };
  const { id } = await ask("create_client", JSON.stringify({ fields: JSON.stringify({ ...stored, status: "" }) }));
  const fields = { name: " ", type: "", age: null, budget: [], priority: {}, pipelineOrder: 0, issue: "None" };
  expect(await ask("update_client", { id, fields })).toMatchObject({ ...stored, pipelineOrder: 0, issue: "None" });
  const upsert = { externalId: "0", idempotencyKey: "", fields: { name: "Made Up", age: "" } };
  expect(JSON.parse(await ask("upsert_client", upsert)).result.accepted).toBe(true);
});
