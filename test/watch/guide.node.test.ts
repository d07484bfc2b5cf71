import { readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { build } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { listen } from "../support/listener.ts";
import { connectTenant, sandbox, startStack } from "../support/stack.ts";

const guide = readFileSync("docs/sync.md", "utf8");
const SECRET = `whsec_${btoa("a made-up key for signing events")}`;

const { outputFiles } = await build({
  stdin: { contents: /```ts\n([^`]|`(?!``))+/.exec(guide)[0].slice(6), loader: "ts", resolveDir: "." },
  bundle: true,
  format: "esm",
  write: false,
});
const backend = {
  name: "backend",
  modules: true,
  script: outputFiles[0].text,
  compatibilityDate: "2026-08-15",
  serviceBindings: { WORKSPACE: { name: "qentrah-edge", entrypoint: "QentrahWorkspace" } },
  d1Databases: { COPY: "copy" },
  bindings: { EVENTS_WEBHOOK_SECRET: SECRET },
};
const stack = await startStack({}, [backend]);
const workerOf = (name) => stack.miniflare.getWorker(name);

/** The example's public address. */
const address = await listen(async (request, response) => {
  const headers = Object.entries(request.headers).filter(([name]) => name.startsWith("webhook-"));
  const init = { method: "POST", headers, body: await text(request) };
  response.writeHead((await (await workerOf("backend")).fetch("http://localhost/", init)).status).end();
});
afterAll(async () => {
  await stack.close();
  address.close();
});

test("the guide's example keeps a copy in step, from an organization that was idle when watching began", async () => {
  const idle = await connectTenant(stack.newBrowser(), { clients: 3 });
  const events = { EVENTS_WEBHOOK_URL: address.url, EVENTS_WEBHOOK_SECRET: SECRET };
  await stack.restart({ WATCH: "clients", WATCH_SECONDS: "5", ...events });
  const database = await stack.miniflare.getD1Database("COPY", "backend");
  await database.exec(/`(CREATE TABLE.*?)`/.exec(guide)[1]);
  const copyOf = async ({ organization }) => {
    const query = database.prepare("SELECT record FROM clients WHERE organization_id = ? ORDER BY id");
    return (await query.bind(organization).all()).results.map(({ record }) => JSON.parse(record));
  };
  const listOf = async ({ browser }) =>
    (await browser.call("/api/qentrah/clients")).body.data.toSorted((a, b) => (a.id < b.id ? -1 : 1));

  await (await workerOf("qentrah-edge")).scheduled();
  await expect.poll(() => copyOf(idle)).toHaveLength(3);
  const loaded = await copyOf(idle);

  await sandbox.addRecord(idle.organization, "clients", { name: "Hind" });
  await sandbox.updateRecord(idle.organization, loaded[0].id, { name: "Noor" });
  await sandbox.deleteRecord(idle.organization, loaded[1].id);
  const later = await connectTenant(stack.newBrowser(), { clients: 2 });
  await expect.poll(() => copyOf(later)).toEqual(await listOf(later));
  await later.browser.call("/api/auth/qentrah/disconnect", { method: "POST" });
  await expect.poll(() => copyOf(later)).toEqual([]);
  await expect.poll(() => copyOf(idle), { interval: 200 }).toEqual(await listOf(idle));
  expect((await fetch(address.url, { method: "POST", body: "{}" })).status).toBe(400);
});
