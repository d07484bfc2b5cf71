import { expect, test } from "vitest";
import { askObject } from "../../src/platform/objects.ts";
import { connect, resetObject, sandbox, whenHeld } from "../support/edge.ts";

test("a read whose object is reset under it is finished by the next instance", async () => {
  const { browser, organization } = await connect();
  await sandbox.expireAccessTokens(organization);
  await sandbox.addFault({ organization, endpoint: "refresh", hold: "before", drop: "before" });
  const reading = browser.outcome();
  await whenHeld(organization);
  await resetObject(organization);
  expect(await reading).toBe("ok");
  await sandbox.release(organization);
});

test.each([
  [{ retryable: true }, 3],
  [{ retryable: true, overloaded: true }, 1],
  [{}, 1],
])("a call that fails with %j takes %i stubs", async (flags, count) => {
  let stubs = 0;
  const env = { ORGANIZATIONS: { getByName: () => stubs++ } };
  const failing = askObject(env, "name", () => Promise.reject(Object.assign(new Error("failed"), flags)));
  await expect(failing).rejects.toThrow("failed");
  expect(stubs).toBe(count);
});
