import { expect, test } from "vitest";
import { captureLogs, connect, sandbox, whenHeld } from "../support/edge.ts";

const CLIENTS = "/api/qentrah/clients";

test("a write whose caller has hung up is still logged, and still clears the cache", async () => {
  const { browser, organization } = await connect({ clients: 3 });
  const cached = async () => (await browser.call(`${CLIENTS}?offset=0&maxAge=60`)).body.data.length;
  expect(await cached()).toBe(3);
  await sandbox.addFault({ organization, endpoint: "api", hold: "after" });
  const [tab, lines] = [new AbortController(), captureLogs()];
  const saving = browser.call(CLIENTS, { method: "POST", json: { name: "New" }, signal: tab.signal });
  await whenHeld(organization);
  tab.abort();
  await expect(saving).rejects.toThrow();
  await sandbox.release(organization);
  await expect.poll(() => lines.join()).toContain("workspace.write");
  expect(await cached()).toBe(4);
});
