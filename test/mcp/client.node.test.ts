import {
  ClientCredentialsProvider,
  StreamableHTTPClientTransport,
  UnauthorizedError,
} from "@modelcontextprotocol/client";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { allowAtQentrah, startAgentStack } from "../support/agent-stack.ts";
import { describeInBrowser, launchChromium } from "../support/chromium.ts";
import { listen } from "../support/listener.ts";
import { connectTenant, sandbox } from "../support/stack.ts";
import { connected, providerFor } from "./official-client.ts";

const stack = await startAgentStack();
afterAll(() => stack.close());

const transportOf = (authProvider, query = "") =>
  new StreamableHTTPClientTransport(new URL(`${stack.url}/mcp${query}`), { authProvider });

describeInBrowser("the official client, with consent in a browser", () => {
  let chromium = null;
  beforeAll(async () => {
    chromium = await launchChromium();
  });
  afterAll(() => chromium.close());

  test.each([
    ["auto", "2026-07-28"],
    ["legacy", "2025-11-25"],
  ])(
    "in %s mode gets from the bare URL to a tool result on %s, until the person revokes it",
    async (mode, revision) => {
      const callback = await listen((_, response) => response.end("Done"));
      onTestFinished(() => callback.close());
      const [page, tenant] = await Promise.all([chromium.newPage(), sandbox.createTenant()]);
      const provider = providerFor(`${callback.url}/callback`, page);
      const first = transportOf(provider);
      await expect(connected(first, mode)).rejects.toThrow(UnauthorizedError);

      await allowAtQentrah(page, tenant);
      await page.getByRole("heading", { name: "Made-up assistant" }).waitFor();
      await page.getByRole("button", { name: "Allow" }).click();
      await page.waitForURL(`${callback.url}/**`);
      await first.finishAuth(new URL(page.url()).searchParams);

      const client = await connected(transportOf(provider), mode);
      expect(client.getNegotiatedProtocolVersion()).toBe(revision);
      expect((await client.listTools()).tools.map(({ name }) => name)).toContain("list_clients");
      const me = () => client.callTool({ name: "get_organization" });
      expect((await me()).structuredContent.organizationId).toBe(tenant.organizations[0]);

      await page.goto(stack.url);
      await page.getByRole("heading", { name: "Connected apps" }).waitFor();
      await page.getByRole("button", { name: "Revoke Made-up assistant" }).click();
      await page.getByText("No apps are connected.").waitFor();
      await expect(me()).rejects.toThrow(UnauthorizedError);
    },
  );
});

test("the official client uses client credentials, and accepts a record of an unexpected shape", async () => {
  const { organization } = await connectTenant(stack.newBrowser());
  const odd = await sandbox.addRecord(organization, "clients", {
    name: null,
    type: "Landlord",
    age: "forty",
    more: [],
  });
  const { client_id: clientId, client_secret: clientSecret } = await stack.addClient({ organizations: "all" });
  const provider = new ClientCredentialsProvider({ clientId, clientSecret, expectedIssuer: stack.url });
  const client = await connected(transportOf(provider, `?organizationId=${organization}`));
  await client.listTools();
  const { structuredContent } = await client.callTool({ name: "list_clients", arguments: { limit: 100 } });
  expect(structuredContent.data).toContainEqual(expect.objectContaining(odd));
});
