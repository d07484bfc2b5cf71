import { beforeEach, describe, expect, test } from "vitest";
import { MAX_RESULT_CHARACTERS } from "../../src/mcp/bounded.ts";
import { callTool, configureAgents, MCP, newApp, toolsOf } from "../support/agents.ts";
import { newBrowser } from "../support/edge.ts";
import { connectByKey, editionOf } from "../support/editions.ts";

const SCOPES = {
  estate: "organization:read client:read client:create client:update property:read calendar:read task:read",
  projects: "organization:read client:read client:create client:update calendar:read task:read task:create",
};

async function agent(edition, tenant = {}, more = {}) {
  const { control, settings } = editionOf(edition);
  configureAgents({ ...settings, QENTRAH_CONNECT: "api_key", QENTRAH_SCOPES: SCOPES[edition], ...more });
  const { browser, organization } = await connectByKey(newBrowser(), control, tenant);
  const token = (await (await newApp()).tokens(browser, { resource: MCP })).access_token;
  return {
    token,
    add: (resource, row) => control.addRecord(organization, resource, row),
    /** The result as a model reads it, or the text of the error. */
    async ask(name, input) {
      const { content, isError } = await callTool(token, name, input);
      return isError ? content[0].text : JSON.parse(content[0].text);
    },
  };
}

describe.each(["estate", "projects"])("in %s", (edition) => {
  test("a list always has meta, and says when more rows match and how to get them", async () => {
    const { ask } = await agent(edition, { clients: 60 });
    const first = await ask("list_clients", {});
    expect([first.data.length, first.meta]).toEqual([25, { scanned: 60, matched: 60, partial: false }]);
    expect(first.notice).toMatch(/^More rows match: these are rows 1 to 25 of 60, oldest first\..* offset 25\.$/);
    const last = await ask("list_clients", { offset: 50 });
    expect([last.data.length, last.notice]).toEqual([10, undefined]);
    expect((await ask("list_clients", { offset: 60 })).notice).toContain("past the last");
    expect(await ask("list_clients", { search: "nosuchword" })).toEqual({
      data: [],
      meta: { scanned: 60, matched: 0, partial: false },
    });
  });

  test("a create says when no list will show its record", async () => {
    const { ask } = await agent(edition, { clients: 620 });
    await ask("list_clients", {});
    expect(await ask("create_client", { fields: { name: "Amal" } })).toMatchObject({
      meta: { unlisted: true },
      notice: expect.stringContaining("saved in Qentrah, but cannot be listed here"),
    });
  });

  test("a list says that it is partial, also when it finds nothing or is cut to size", async () => {
    const { ask } = await agent(edition, { clients: 700 });
    for (const input of [{}, { sort: "-createdAt", limit: 1 }, { search: "nosuchword" }]) {
      expect(await ask("list_clients", input)).toMatchObject({
        meta: { partial: true },
        notice: expect.stringContaining("This list is partial: Qentrah lists only the oldest 500"),
      });
    }
    const cut = await ask("list_clients", { limit: 500 });
    expect(cut.notice).toMatch(new RegExp(`offset ${cut.data.length}\\. This list is partial`));
    expect(JSON.stringify(cut).length).toBeLessThanOrEqual(MAX_RESULT_CHARACTERS);
  });

  test("each time is also text, in the call's zone or else the setting's", async () => {
    const { ask, add } = await agent(edition, {}, { TIME_ZONE: "Asia/Riyadh" });
    const startAt = Date.parse("2031-07-01T22:30:00Z");
    const { id } = await add("calendar", { title: "Zzmadeup", startAt, endAt: 1e20 });
    const { data } = await ask("get_calendar", { id });
    expect(data).toMatchObject({ startAt, startAtIso: "2031-07-02T01:30:00+03:00", endAt: 1e20 });
    expect([Date.parse(data.createdAtIso), data.endAtIso]).toEqual([data.createdAt, undefined]);
    const listed = await ask("list_calendar", { search: "zzmadeup", timeZone: "America/New_York", fields: "startAt" });
    expect(listed.data).toEqual([{ id, startAt, startAtIso: "2031-07-01T18:30:00-04:00" }]);
    expect(await ask("list_calendar", { timeZone: "Mars/Olympus" })).toContain("timeZone");
  });

  test("a write's text names what was not written", async () => {
    const { ask } = await agent(edition);
    const { data, notice } = await ask("create_client", { fields: { name: "Made Up" } });
    expect([notice, data.createdAtIso]).toEqual([undefined, expect.stringMatching(/Z$/)]);
    const fields = { name: "Also Made Up", pipeline_stage: "new", phone: null, type: [] };
    const changed = await ask("update_client", { id: data.id, fields });
    expect(changed.meta.ignored.toSorted()).toEqual(["phone", "pipeline_stage", "type"]);
    for (const name of changed.meta.ignored) expect(changed.notice).toMatch(new RegExp(`^Not written: .*"${name}"`));
  });
});

test("the tool and its result say that nobody sees a task made over a key", async () => {
  const { ask, token } = await agent("projects");
  const { description } = (await toolsOf(token)).find(({ name }) => name === "create_task");
  const { notice } = await ask("create_task", { fields: { title: "Made up", status: "inReview" } });
  expect(notice).toMatch(/no person|nobody/i);
  expect(description).toContain(notice);
  expect((await ask("list_tasks", { status: ["inReview"], search: "made up" })).data).toHaveLength(1);
});

describe("arguments", () => {
  let ask = null;
  const titles = async (input) => {
    const result = await ask("list_properties", { search: "zzmadeup", ...input });
    return result.data?.map(({ title }) => title.slice(-1)).join("") ?? result;
  };
  beforeEach(async () => {
    const made = await agent("estate");
    ask = made.ask;
    for (const [letter, status, price, bedrooms] of [
      ["a", "available", "SAR 900,000", 0],
      ["b", "reserved", "SAR 950,000", 3],
      ["c", "sold", "SAR 1,200,000", 4],
    ]) {
      await made.add("properties", { title: `Zzmadeup ${letter}`, status, price, bedrooms });
    }
  });

  test("may be several values, bounds, or a list written as JSON", async () => {
    for (const status of [["available", "reserved"], '["available", "reserved"]', "available,reserved"]) {
      expect(await titles({ status })).toBe("ab");
    }
    expect(await titles({ priceMax: 1_000_000, bedroomsMin: "3" })).toBe("b");
    expect(await titles({ sort: ["-bedrooms", "price"] })).toBe("cba");
    for (const fields of [["title", "price"], '["title", "price"]']) {
      expect(Object.keys((await ask("list_properties", { fields })).data[0]).sort()).toEqual(["id", "price", "title"]);
    }
  });

  test("that only fill a blank are left out, but a bound of zero on its own is meant", async () => {
    for (const status of [["all"], '["any"]', [null], "[]"]) expect(await titles({ status })).toBe("abc");
    expect(await titles({ priceMin: 0, priceMax: 0 })).toBe("abc");
    expect(await titles({ priceMin: 0, priceMax: 1_000_000, bedroomsMin: 0, bedroomsMax: 0 })).toBe("ab");
    expect(await titles({ bedroomsMin: 0, bedroomsMax: 0, priceMax: null })).toBe("a");
  });

  test("that a framework adds are ignored in every kind of tool, and a misspelled filter is still refused", async () => {
    const added = { toolCallId: "call_1", sessionId: "s", action: "sendMessage", chatInput: "Hello", tool: "t" };
    expect(await titles({ ...added, status: "sold", security_context: { agent: "a" } })).toBe("c");
    expect(await ask("get_organization", added)).toHaveProperty("organizationId");
    expect(await ask("create_client", { ...added, fields: { name: "Made Up" } })).not.toHaveProperty("notice");
    for (const name of ["staus", "price_max", "city", "constructor"]) {
      expect(await titles({ ...added, [name]: "sold" })).toContain(`unknown parameter, ${name}`);
    }
  });
});
