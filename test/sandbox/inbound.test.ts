import { randomUUID } from "node:crypto";
import { expect, it } from "vitest";
import { ALL_SCOPES } from "../../sandbox/apps.ts";
import { caller, newPartners, useSharedSandbox } from "./partner.ts";

const sandbox = useSharedSandbox();

/** Two empty organizations that use one fresh app. */
async function organizations() {
  const partners = await newPartners(sandbox.url, { app: await sandbox.control.createApp(), clients: 0 });
  return Promise.all(
    partners.map(async (app) => {
      const { access_token } = await app.connect({ scope: ALL_SCOPES.join(" ") });
      const api = caller(sandbox.url, app.organization, access_token);
      const send = async (data, fields = {}) => {
        const event = { eventId: randomUUID(), eventType: "client.upsert", occurredAt: Date.now(), data, ...fields };
        return (await api.call("/webhooks/inbound", "POST", event)).body.result;
      };
      return { ...api, send, clients: () => api.data("/clients") };
    }),
  );
}

it("takes an event once for the whole app, and answers with its own row id", async () => {
  const [first, second] = await organizations();
  const result = await first.send({ externalId: "a", name: "First" }, { eventId: "e1" });
  expect(result).toEqual({ accepted: true, duplicate: false, eventId: expect.stringMatching(/^\w{32}$/) });
  expect(await first.send({ externalId: "a", name: "Again" }, { eventId: "e1" })).toEqual({
    ...result,
    duplicate: true,
  });
  expect(await second.send({ externalId: "b" }, { eventId: "e1" })).toEqual({ ...result, duplicate: true });
  expect([await first.clients(), await second.clients()]).toMatchObject([[{ name: "First" }], []]);
});

it("accepts and drops an external id that another organization used, or whose client is deleted", async () => {
  const [first, second] = await organizations();
  await first.send({ externalId: "1001", name: "First" });
  expect(await second.send({ externalId: "1001", name: "Second" })).toMatchObject({ accepted: true, duplicate: false });
  const [client] = await first.clients();
  expect([client.name, await second.clients()]).toEqual(["First", []]);
  await first.data(`/clients/${client.id}`, "DELETE");
  expect(await first.send({ externalId: "1001" })).toMatchObject({ accepted: true });
  expect(await first.clients()).toEqual([]);

  const [ofAnotherApp] = await organizations();
  await ofAnotherApp.send({ externalId: "1001" });
  expect(await ofAnotherApp.clients()).toMatchObject([{ name: "Partner client" }]);
});

it("trims the external id, resets an emptied field, and lets a client member replace the flat fields", async () => {
  const [{ send, clients }] = await organizations();
  await send({ externalId: "a", name: "Hind", phone: "1", budget: "2", priority: "high", issue: "late" });
  await send({ externalId: " a ", phone: "", priority: "", issue: "" });
  await send({ externalId: "a", name: "Flat", client: { nextAction: "Call" } });
  const rows = await clients();
  expect(rows).toMatchObject([{ name: "Hind", phone: "", budget: "2", priority: "normal", nextAction: "Call" }]);
  expect(rows[0]).not.toHaveProperty("issue");
});

it("accepts and ignores a blank external id and other event types, and gives 400 for a bad body", async () => {
  const [{ send, clients, refusal }] = await organizations();
  expect(await send({ externalId: " ", name: "No" })).toMatchObject({ accepted: true });
  expect(await send({ externalId: "a" }, { eventType: "client.other" })).toMatchObject({ accepted: true });
  expect(await clients()).toEqual([]);
  for (const body of [undefined, {}, { eventId: "e", eventType: "client.upsert", occurredAt: "2026-01-01" }]) {
    expect(await refusal("/webhooks/inbound", "POST", body)).toBe("400 Invalid inbound webhook payload.");
  }
});
