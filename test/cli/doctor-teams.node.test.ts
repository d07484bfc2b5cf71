import { describe, expect, inject, it, onTestFinished } from "vitest";
import { projectFiles } from "../../src/cli/init/files.ts";
import { listen } from "../support/listener.ts";
import { commandHere, folder } from "./command.ts";

const SETTINGS = `QENTRAH_WORKSPACE_API_URL=${inject("sandboxUrl")}\nQENTRAH_CLIENT_ID=made-up-client\n`;

async function doctorIn(files, lines) {
  return commandHere(["doctor"], folder({ ...files, ".dev.vars": `${files[".dev.vars"]}${SETTINGS}${lines}` }));
}

describe("doctor, in a project from init --teams", () => {
  const files = projectFiles("a", { teams: true });

  it("passes the secret that init made", async () => {
    const { code, output } = await doctorIn(files, "");
    expect([code, output]).toEqual([0, expect.not.stringContaining("BETTER_AUTH_SECRET")]);
  });

  it.each(["", "short", "better-auth-secret-12345678901234567890"])("fails on BETTER_AUTH_SECRET=%s", async (value) => {
    const { code, output } = await doctorIn(files, `BETTER_AUTH_SECRET=${value}`);
    expect([code, output]).toEqual([1, expect.stringMatching(/problem +BETTER_AUTH_SECRET is not set/)]);
  });

  it("only warns a project that has Better Auth and may name its secret otherwise", async () => {
    const { code, output } = await doctorIn({ ...files, ".dev.vars.example": "" }, "BETTER_AUTH_SECRET=");
    expect([code, output]).toEqual([0, expect.stringMatching(/warning +BETTER_AUTH_SECRET is not set/)]);
  });

  it.each([
    ["QENTRAH_CONNECT=oauth api_key", true],
    ["QENTRAH_CONNECT=api_key\nREAD_CACHE_SECONDS=0", false],
    ["QENTRAH_CONNECT=oauth", false],
  ])("with %j, advises READ_CACHE_SECONDS: %s", async (lines, isAdvised) => {
    const { code, output } = await doctorIn(files, lines);
    expect([code, output.includes("Set READ_CACHE_SECONDS=60")]).toEqual([0, isAdvised]);
  });
});

describe("doctor, given a URL", () => {
  const READY = { version: "0.0.0", checks: { settings: { status: "ok" } } };
  const toLogin = (response) => response.writeHead(302, { Location: "/cdn-cgi/access/login/app.example?kid=1" }).end();
  const refuse = (response) => response.writeHead(403, { "Cf-Access-Domain": "app.example" }).end();

  /** A made-up Worker with teams, behind a mock of Access that lets by the paths which match `bypass`. */
  async function doctorBehind(bypass, gate = toLogin, ready = READY) {
    const host = await listen(({ url }, response) =>
      bypass.test(url)
        ? response.end(JSON.stringify(url === "/health/ready" ? ready : { member: null }))
        : gate(response),
    );
    onTestFinished(() => host.close());
    return commandHere(["doctor", host.url], folder());
  }

  it.each([toLogin, refuse])("recognizes Access before the whole host, and names what needs a Bypass", async (gate) => {
    const { code, output } = await doctorBehind(/^$/, gate);
    expect(output).toContain("Cloudflare Access stands before");
    expect(output).toContain("Give /health and /health/* a Bypass policy");
    expect(output).toMatch(/Access blocks \/mcp, .*\/oauth\/token/);
    expect(code).toBe(1);
  });

  it("passes a host whose Bypass policy is the guide's", async () => {
    const bypass = /^\/(health|mcp|\.well-known|metrics|admin|oauth\/(token|re|introspect|userinfo|device_auth))/;
    expect((await doctorBehind(bypass)).output).toMatch(/Cloudflare Access stands.*no problems and no warnings/s);
  });

  it("warns of a Bypass policy on a path where members must be known", async () => {
    const { output } = await doctorBehind(/^\/(health|oauth)/);
    expect(output).toContain("Access does not guard /oauth/authorize, /oauth/consent, /oauth/device,");
  });

  it("passes a Worker with teams, which shows a stranger no way to Qentrah", async () => {
    const { output } = await doctorBehind(/^/);
    expect(output).toMatch(/Only a team's manager can connect.*no problems and no warnings/s);
    expect(output).not.toContain("Access");
  });

  it("repeats why the app refuses to run", async () => {
    const { code, output } = await doctorBehind(/^/, toLogin, { error: "misconfigured", message: "Made-up cause." });
    expect([code, output]).toEqual([1, expect.stringMatching(/problem +Made-up cause/)]);
  });
});
