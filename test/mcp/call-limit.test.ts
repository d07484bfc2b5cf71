import { runInDurableObject } from "cloudflare:test";
import { expect, test } from "vitest";
import { HOUR, MINUTE } from "../../src/time.ts";
import { approved, callTool, configureAgents, MCP, newApp, newService, toolsOf } from "../support/agents.ts";
import {
  advance,
  connect,
  newBrowser,
  objectOf,
  resetObject,
  seen,
  spyOnObjectWrites,
  throwing,
} from "../support/edge.ts";
import { connectByKey, editionOf } from "../support/editions.ts";

async function outcomeOf(token, name = "get_organization", input = {}, options = undefined) {
  const { isError, content } = await callTool(token, name, input, options);
  return isError ? content[0].text : "ok";
}

const LIMITED = expect.stringMatching(/^rate_limited: /);

test("an assistant in a loop is stopped at 240 calls, and people and other apps go on with the key", async () => {
  const { control, settings } = editionOf("estate");
  configureAgents({ ...settings, QENTRAH_CONNECT: "api_key" });
  const { browser, organization } = await connectByKey(newBrowser(), control, { clients: 1 });
  const [looping, other] = [await (await newApp()).tokens(browser), await (await newApp()).tokens(browser)];
  const outcomes = [];
  for (let round = 0; round < 10; round++) {
    outcomes.push(
      ...(await Promise.all(Array.from({ length: 25 }, () => outcomeOf(looping.access_token, "list_clients")))),
    );
  }
  expect(outcomes.filter((outcome) => outcome === "ok")).toHaveLength(240);
  expect(outcomes.findLast((outcome) => outcome !== "ok")).toMatch(
    /limit of 240 tool calls an hour.*Try again in 6[01] minutes, at 2/,
  );
  expect((await seen(organization, "api")).length).toBeLessThan(250);
  expect([await browser.outcome(), await outcomeOf(other.access_token)]).toEqual(["ok", "ok"]);
  expect(await toolsOf(looping.access_token)).not.toHaveLength(0);
});

test("the hour slides, outlasts a refresh and a reset, and has room at the time that the refusal names", async () => {
  configureAgents({ TOOL_CALLS_PER_HOUR: "3" });
  const { app, tokens, organization } = await approved({ resource: MCP });
  let { access_token, refresh_token } = tokens;
  const renew = async () => ({ access_token, refresh_token } = (await app.refresh(refresh_token)).body);
  expect(await outcomeOf(access_token)).toBe("ok");
  advance(30 * MINUTE);
  // It counts as two, whatever comes of it.
  expect(await outcomeOf(access_token, "delete_client", {})).toContain("id is required");
  await renew();
  await resetObject(organization);
  const [, minutes, time] = /in (\d+) minutes, at (\S+Z)/.exec(await outcomeOf(access_token));
  expect([30, 31]).toContain(Number(minutes));
  advance(Date.parse(time) - Date.now() - 1);
  expect(await outcomeOf(access_token)).toContain("in 1 minute,");
  advance(1);
  expect([await outcomeOf(access_token), await outcomeOf(access_token)]).toEqual(["ok", LIMITED]);
});

test("a service's new token brings no new calls, and lapsed counts are deleted", async () => {
  configureAgents({ TOOL_CALLS_PER_HOUR: "2" });
  const { organization } = await connect();
  const call = async (service) =>
    outcomeOf(
      (await service.credentials()).body.access_token,
      "get_organization",
      {},
      { path: `/mcp?organizationId=${organization}` },
    );
  const counts = () =>
    runInDurableObject(
      objectOf(organization),
      (_, { storage }) => [...storage.kv.list({ prefix: "tool-calls/" })].length,
    );
  const services = [await newService({ organizations: [organization] }), await newService({ organizations: "all" })];
  for (const service of services) {
    expect([await call(service), await call(service), await call(service)]).toEqual(["ok", "ok", LIMITED]);
  }
  expect(await counts()).toBe(2);
  advance(HOUR + MINUTE);
  expect([await call(services[0]), await counts()]).toEqual(["ok", 1]);
});

test("the tools go on when the count cannot be stored", async () => {
  configureAgents();
  const { tokens } = await approved({ resource: MCP });
  const put = (await spyOnObjectWrites()).mockImplementation(throwing("The storage is full."));
  expect(await outcomeOf(tokens.access_token)).toBe("ok");
  expect(put).toHaveBeenCalledWith(expect.stringMatching(/^tool-calls\//), expect.anything());
});
