// requests.node.test.ts type-checks this file; it is never run.
import { createQentrahClient, type RecordOf } from "../../src/client/index.ts";
import { type FormField, writableFields } from "../../src/fields/index.ts";

const qentrah = createQentrahClient();

export const client: RecordOf<"clients"> = (await qentrah.clients.get("a1")).data;
export const bedrooms: number | undefined = (await qentrah.properties.list()).data[0]?.bedrooms;
await qentrah.clients.list({ status: "active", search: "hart" });
await qentrah.media.list({ resourceType: "client", resourceId: "a1" });

await qentrah.calendar.list({
  from: new Date(),
  to: "2027-01-01",
  sort: "-startAt",
  fields: ["title"],
  clientId: "a1",
});
export const partial: boolean | undefined = (
  await qentrah.properties.list({
    status: ["available", "reserved"],
    priceMax: 1_000_000,
    sort: ["price", "-createdAt"],
    timeZone: "Asia/Riyadh",
  })
).meta?.partial;
export const ignored: string[] | undefined = (await qentrah.clients.create({ name: "Rana" })).meta?.ignored;
await qentrah.clients.update("a1", { visibility: "private", issue: "Financing" });

const projects = createQentrahClient<"projects">();
export const content: string | undefined = (await projects.documents.create({ title: "Brief" })).data.content;
await projects.forOrganization("o1").tasks.update("a1", { status: "inProgress" });
await createQentrahClient<"partners-sandbox">().assets.list({ purpose: "rent" });

// @ts-expect-error: not in this edition
await projects.properties.list();
// @ts-expect-error: a task cannot be deleted
await projects.tasks.delete("a1");
// @ts-expect-error: not a field of a client
await qentrah.clients.list({ sort: "-price" });
// @ts-expect-error: clients have no time to filter by
await qentrah.clients.list({ from: 0 });
// @ts-expect-error: not a resource
await qentrah.invoices.list();
// @ts-expect-error: not a status of a client
await qentrah.clients.list({ status: "sold" });
// @ts-expect-error: an age is a number
await qentrah.clients.create({ age: "40" });
// @ts-expect-error: properties are read-only
await qentrah.properties.delete("a1");
// @ts-expect-error: media is listed under a parent
await qentrah.media.list();
// @ts-expect-error: media has no route by id
await qentrah.media.get("a1");
// @ts-expect-error: a name has no bounds
await qentrah.clients.list({ nameMin: 1 });

export const type: "Buyer" | "Tenant" | "Investor" | "Broker" | undefined =
  writableFields.estate.clients.type.choices[0];
export const usual: readonly string[] = writableFields.projects.tasks.status.suggestions;
export const form: [string, FormField][] = Object.entries(writableFields.projects.documents);
// @ts-expect-error: Qentrah ignores it in a write
writableFields.estate.clients.visibility;
// @ts-expect-error: they are only read
writableFields.estate.properties;
