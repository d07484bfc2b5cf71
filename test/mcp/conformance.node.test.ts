import { execFile } from "node:child_process";
import { request as forward } from "node:http";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, expect, test } from "vitest";
import { startAgentStack } from "../support/agent-stack.ts";
import { listen } from "../support/listener.ts";
import { connectTenant } from "../support/stack.ts";

// The suite cannot sign in, so it talks to a proxy that adds a bearer and changes nothing else.
const proxy = await listen((request, response) => {
  const headers = { ...request.headers, authorization: `Bearer ${access_token}` };
  const onward = forward(stack.url + request.url, { method: request.method, headers }, (answer) => {
    answer.pipe(response.writeHead(answer.statusCode, answer.headers));
  });
  request.pipe(onward.on("error", () => response.destroy()));
});
const stack = await startAgentStack({ ALLOWED_ORIGINS: proxy.url });
afterAll(() => Promise.all([stack.close(), proxy.close()]));

const { organization } = await connectTenant(stack.newBrowser());
const { client_id, client_secret } = await stack.addClient({ organizations: [organization] });
const body = new URLSearchParams({
  grant_type: "client_credentials",
  client_id,
  client_secret,
  resource: `${stack.url}/mcp`,
});
const { access_token } = await (await fetch(`${stack.url}/oauth/token`, { method: "POST", body })).json();

// The others need the suite's own sample tools, sessions, or capabilities that this server does not declare.
test.concurrent.each(["server-initialize", "ping", "tools-list", "dns-rebinding-protection"])(
  "conformance: %s",
  async (scenario) => {
    const command = resolve("node_modules/@modelcontextprotocol/conformance/dist/index.js");
    const parameters = [command, "server", "--url", `${proxy.url}/mcp`, "--scenario", scenario];
    const { stdout } = await promisify(execFile)(process.execPath, parameters, { cwd: stack.storage });
    expect(stdout).toMatch(/Passed: ([1-9]\d*)\/\1, 0 failed, 0 warnings/);
  },
);
