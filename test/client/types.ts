// requests.node.test.ts type-checks this file; it is never run.
import { createQentrahClient, type RecordOf } from "../../src/client/index.ts";

const qentrah = createQentrahClient();

export const client: RecordOf<"clients"> = (await qentrah.clients.get("a1")).data;
export const bedrooms: number | undefined = (await qentrah.properties.list()).data[0]?.bedrooms;
await qentrah.clients.list({ status: "active", search: "hart" });
await qentrah.media.list({ resourceType: "client", resourceId: "a1" });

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
