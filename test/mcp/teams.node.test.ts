import { rmSync } from "node:fs";
import { StreamableHTTPClientTransport, UnauthorizedError } from "@modelcontextprotocol/client";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { allow, startAgentStack } from "../support/agent-stack.ts";
import { partnerProject } from "../support/bundle.ts";
import { describeInBrowser, launchChromium } from "../support/chromium.ts";
import { listen } from "../support/listener.ts";
import { connectTenant } from "../support/stack.ts";
import { button, card, expectSound, newPage, restartWith } from "../web/visitor.ts";
import { connected, providerFor } from "./official-client.ts";

/** Its made-up sign-in believes a cookie. */
const APP = `
import { Hono } from "hono";
import { getCookie } from "hono/cookie";
import { admitMembers, createApp } from "qentrah-edge";
export { Organization } from "qentrah-edge";
export default new Hono()
  .use(admitMembers((c) => {
    const accountId = getCookie(c, "who");
    return accountId && { teamId: "palm", accountId, manages: accountId === "manager", assistants: true };
  }))
  .route("/", createApp());
`;
const REDIRECT_URI = "http://127.0.0.1/callback";

const site = {};
beforeAll(async () => {
  site.project = partnerProject({ "index.ts": APP });
  site.stack = await startAgentStack({}, await site.project.build());
  site.organization = (await connectTenant(browserOf("manager"))).organization;
});
afterAll(async () => {
  await site.stack?.close();
  rmSync(site.project.directory, { recursive: true, force: true });
});

function browserOf(who) {
  const browser = site.stack.newBrowser();
  browser.cookies.set("who", who);
  return browser;
}

/** Takes the official client from the bare URL to a tool. `approve` gives the URL that the person is sent back to. */
async function assistant(approve) {
  let back = "";
  const goto = async (url) => {
    back = await approve(new URL(url));
  };
  const authProvider = providerFor(REDIRECT_URI, { goto });
  const transport = () => new StreamableHTTPClientTransport(new URL(`${site.stack.url}/mcp`), { authProvider });
  const first = transport();
  await expect(connected(first)).rejects.toThrow(UnauthorizedError);
  await first.finishAuth(new URL(back).searchParams);
  const client = await connected(transport());
  return async () => (await client.callTool({ name: "get_organization" })).structuredContent.organizationId;
}

/** A made-up identity provider, whose every token is for the team's organization. */
async function startProvider() {
  const { privateKey, publicKey } = await generateKeyPair("ES256");
  const metadata = () => ({
    issuer: url,
    ...Object.fromEntries(["authorization", "token", "registration"].map((n) => [`${n}_endpoint`, `${url}/${n}`])),
    jwks_uri: `${url}/keys`,
    response_types_supported: ["code"],
    code_challenge_methods_supported: ["S256"],
  });
  const answers = {
    "/.well-known/oauth-authorization-server": metadata,
    "/.well-known/openid-configuration": metadata,
    "/keys": async () => ({ keys: [await exportJWK(publicKey)] }),
    "/registration": (body) => ({ ...JSON.parse(body), client_id: "made-up" }),
    "/token": async (body) => ({
      token_type: "Bearer",
      access_token: await new SignJWT({ scope: "organization:read", organization_id: site.organization, team: "palm" })
        .setProtectedHeader({ alg: "ES256" })
        .setIssuer(url)
        .setAudience(new URLSearchParams(body).get("resource"))
        .setIssuedAt()
        .setExpirationTime("5m")
        .sign(privateKey),
    }),
  };
  const { url, close } = await listen(async (request, response) => {
    const answer = await answers[request.url]?.((await request.toArray()).join(""));
    response.writeHead(answer ? 200 : 404, { "Content-Type": "application/json" }).end(JSON.stringify(answer ?? {}));
  });
  onTestFinished(close);
  return url;
}

test("a plain member connects the official client", async () => {
  const organizationId = await assistant((url) => allow(browserOf("badr"), url));
  expect(await organizationId()).toBe(site.organization);
});

test("with EXTERNAL_ISSUER_FIRST, the official client takes the outside issuer", async () => {
  const issuer = await startProvider();
  await restartWith(site, { EXTERNAL_ISSUER_URL: issuer, EXTERNAL_ISSUER_FIRST: "true", EXTERNAL_TEAM_CLAIM: "team" });
  const asked = [];
  const organizationId = await assistant(({ origin }) => asked.push(origin) && `${REDIRECT_URI}?code=made-up`);
  expect([asked, await organizationId()]).toEqual([[issuer], site.organization]);
});

describeInBrowser("the built-in page", () => {
  beforeAll(async () => {
    site.chromium = await launchChromium();
  });
  afterAll(() => site.chromium?.close());

  async function appsOf(who) {
    const page = await newPage(site);
    await page.context().addCookies([{ name: "who", value: who, url: site.stack.url }]);
    await page.goto(site.stack.url);
    return card(page, "Connected apps");
  }

  test("shows a member their own assistant, and a manager who approved it", async () => {
    const organizationId = await assistant((url) => allow(browserOf("amal"), url));
    const managers = await appsOf("manager");
    await managers.getByText("Approved by the account amal").waitFor();
    const own = await appsOf("amal");
    await own.getByRole("listitem").waitFor();
    await expectSound(own.page());
    await button(own, "Revoke Made-up assistant").click();
    await own.getByText("You have connected no apps.").waitFor();
    await expect(organizationId()).rejects.toThrow(UnauthorizedError);
  });
});
