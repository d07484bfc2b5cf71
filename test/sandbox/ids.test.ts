import { expect, it, onTestFinished } from "vitest";
import { sandboxControl } from "../../sandbox/control-client.ts";
import { startSandbox } from "../../sandbox/index.ts";
import { convexId } from "../../sandbox/records/ids.ts";
import { ORGANIZATIONS } from "../../sandbox/standard-tenant.ts";
import { tableOf } from "../../src/qentrah/ids.ts";
import { caller } from "./partner.ts";

const organization = ORGANIZATIONS.main.id;

async function started(tables) {
  const { url, close } = await startSandbox({ redirectUris: [], edition: "projects", tables });
  onTestFinished(close);
  const control = sandboxControl(url);
  return { control, ...caller(url, organization, await control.createKey(organization)) };
}

it("makes the id that Convex's own test fixes", () => {
  const row = Uint8Array.from({ length: 16 }, (_, n) => Number(251n ** BigInt(n + 1) % 256n));
  expect(convexId(1017, row)).toBe("z43zp6c3e75gkmz1kfwj6mbbx5sw281h");
});

it("gives made-up, created and linked ids the table numbers that a test chose", async () => {
  const { data, call } = await started({ clients: 5, tasks: 2 ** 32 - 1 });
  const [task] = await data("/tasks");
  const created = (await call("/clients", "POST", { name: "Rana" })).body.data;
  expect([task.id, task.clientId, created.id].map(tableOf)).toEqual([2 ** 32 - 1, 5, 5]);
  expect([await data(`/tasks/${task.id}`), await data(`/clients/${created.id}`)]).toEqual([task, created]);
});

it("gives, changes and deletes rows of tables that no route lists, on any route by id", async () => {
  const { control, data, call } = await started();
  const [{ spaceId }] = await data("/tasks");
  const { apiKeyId } = (await call("/me")).body;
  const { id } = await control.addRecord(organization, "leads", { name: "Lead" });
  const rows = await Promise.all([spaceId, apiKeyId, id].map((one) => data(`/projects/${one}`)));
  expect(rows.map(({ name }) => name)).toEqual(["General", "Test key", "Lead"]);
  expect((await call(`/clients/${id}`, "PATCH", { name: "Changed" })).body.data.name).toBe("Changed");
  await call(`/clients/${id}`, "DELETE");
  expect(await data(`/clients/${id}`)).toBeNull();
});

it.each([
  [{ client: 5 }, "There is no table client."],
  [{ clients: 0 }, "whole number from 1"],
  [{ clients: 5, tasks: 5 }, "that no other table has"],
])("refuses the table numbers %j", async (tables, why) => {
  await expect(startSandbox({ redirectUris: [], tables })).rejects.toThrow(why);
});
