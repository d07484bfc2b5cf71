import { rmSync } from "node:fs";
import { Client, ClientCredentialsProvider, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { expect, onTestFinished, test } from "vitest";
import { startAgentStack } from "../support/agent-stack.ts";
import { partnerProject } from "../support/bundle.ts";
import { connectTenant } from "../support/stack.ts";

const OURS = 'import { createApp } from "qentrah-edge";';
const THEIRS = 'import { Name } from "./schema.ts";';

test.each([
  ["zod", "before", [THEIRS, OURS]],
  ["zod", "after", [OURS, THEIRS]],
  ["zod/v4", "before", [THEIRS, OURS]],
])("a partner's Worker that uses %s %s it imports us starts, and serves MCP", async (entry, _, imports) => {
  const project = partnerProject({
    "schema.ts": `import * as z from "${entry}"; export const Name = z.object({ name: z.string() });`,
    "index.ts": `${imports.join("\n")}
      export { Organization } from "qentrah-edge";
      export default createApp().get("/mine", (c) => c.json(Name.safeParse(c.req.query()).success));`,
  });
  onTestFinished(() => rmSync(project.directory, { recursive: true }));
  const stack = await startAgentStack({}, await project.build());
  onTestFinished(() => stack.close());

  const { browser, organization } = await connectTenant(stack.newBrowser());
  expect([(await browser.call("/mine?name=a")).body, (await browser.call("/mine")).body]).toEqual([true, false]);
  const backend = await stack.addClient({ client_name: "Made-up backend", organizations: [organization] });
  const authProvider = new ClientCredentialsProvider({
    clientId: backend.client_id,
    clientSecret: backend.client_secret,
  });
  const client = new Client({ name: "made-up", version: "1" });
  await client.connect(new StreamableHTTPClientTransport(new URL(`${stack.url}/mcp`), { authProvider }));
  expect((await client.callTool({ name: "get_organization" })).structuredContent).toMatchObject({
    organizationId: organization,
  });
});
