import { get } from "node:http";
import { describe, expect, inject, it, onTestFinished } from "vitest";
import { formatReport } from "../../src/cli/doctor/findings.ts";
import { examineWorker } from "../../src/cli/doctor/running.ts";
import { examineSettings } from "../../src/cli/doctor/settings.ts";
import { editions } from "../../src/editions/index.ts";
import { startStack } from "../support/stack.ts";
import { serve } from "./command.ts";

const HOSTS = {
  estate: inject("sandboxUrl"),
  projects: inject("projectsUrl"),
  "partners-sandbox": inject("partnersSandboxUrl"),
};

const WAYS = [["oauth"], ["api_key"], ["oauth", "api_key"]];
const CROSSWISE = Object.keys(HOSTS).flatMap((host) =>
  Object.entries(editions).flatMap(([edition, { methods }]) =>
    WAYS.filter((ways) => ways.every((way) => methods.includes(way))).map((ways) => ({ host, edition, ways })),
  ),
);

function settingsOf({ host, edition, ways }) {
  return {
    QENTRAH_WORKSPACE_API_URL: HOSTS[host] ?? host,
    QENTRAH_EDITION: edition,
    QENTRAH_CONNECT: ways.join(),
    QENTRAH_CLIENT_ID: ways.includes("oauth") ? "made-up-client" : "",
    QENTRAH_SCOPES: "",
    READ_CACHE_SECONDS: "60",
  };
}

async function inFolder(settings) {
  const own = { PARTNER_APP_URL: "https://partner.example", SESSION_SECRET: "made-up-".repeat(4) };
  const origins = { places: [".dev.vars"], cureFor: () => "Set it in .dev.vars." };
  return formatReport(await examineSettings({ ...own, ...settings }, origins, undefined));
}

function expectVerdict(output, { host, edition, ways }) {
  expect(output).toContain(`looks like the edition ${host}`);
  expect(output.includes("Redirect URI"), output).toBe(ways.includes("oauth"));
  expect(output.includes("/api/auth/qentrah/key"), output).toBe(ways.includes("api_key"));
  expect(output.includes("Qentrah answers"), output).toBe(host === edition);
  expect(output).toContain(`Found ${host === edition ? "no problems" : "1 problem"} and no warnings.`);
  if (host === edition) return;
  expect(output).toContain(`QENTRAH_EDITION=${host}`);
  expect(output.includes("Connect with an API key."), output).toBe(editions[host].oauth === null);
}

describe("doctor, with each edition's settings against each edition's host", () => {
  it.each(CROSSWISE)("judges $edition by $ways against $host in a folder, and its cure works", async (row) => {
    const output = await inFolder(settingsOf(row));
    expectVerdict(output, row);
    const cure = Object.fromEntries([...output.matchAll(/(QENTRAH_\w+)=([\w-]+)/g)].map((match) => match.slice(1)));
    const cured = await inFolder({ ...settingsOf(row), QENTRAH_CLIENT_ID: "made-up-client", ...cure });
    expect(cured).toContain("Found no problems and no warnings.");
  });

  it("judges them all on a running Worker", { timeout: 180_000 }, async () => {
    // One address leads to each host in turn, so that the Worker need not restart for it.
    let behind = "";
    const host = await serve(({ url }, response) => {
      get(behind + url, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
    });
    let stack = null;
    onTestFinished(() => stack?.close());
    for (const rows of Map.groupBy(CROSSWISE, ({ edition, ways }) => `${edition} ${ways}`).values()) {
      const settings = settingsOf({ ...rows[0], host });
      await stack?.restart(settings);
      stack ??= await startStack(settings);
      for (const row of rows) {
        behind = HOSTS[row.host];
        expectVerdict(formatReport(await examineWorker(stack.url, stack.url)), row);
      }
    }
  });

  it.each([
    [{ QENTRAH_EDITION: "project" }, "QENTRAH_EDITION must be one of"],
    [{ QENTRAH_EDITION: "projects", QENTRAH_CONNECT: "oauth" }, "QENTRAH_CONNECT may list only api_key"],
    [{ QENTRAH_CONNECT: "key" }, "QENTRAH_CONNECT may list only"],
  ])("names the host's edition, and asks for nothing of OAuth, while %j is bad", async (settings, text) => {
    const output = await inFolder({ QENTRAH_WORKSPACE_API_URL: HOSTS.projects, ...settings });
    expect(output).toContain(text);
    expect(output).toContain("looks like the edition projects");
    expect(output).not.toMatch(/CLIENT_ID|Redirect URI|offline_access/);
  });

  it("reports TIME_ZONE=AST in a folder and on a Worker, which stays ready", async () => {
    const settings = settingsOf({ host: "estate", edition: "estate", ways: ["oauth"] });
    expect(await inFolder({ ...settings, TIME_ZONE: "Asia/Riyadh" })).toContain("no problems");
    const stack = await startStack({ TIME_ZONE: "AST" });
    onTestFinished(() => stack.close());
    expect((await fetch(`${stack.url}/health/ready`)).status).toBe(200);
    const outputs = [await inFolder({ ...settings, TIME_ZONE: "AST" }), formatReport(await examineWorker(stack.url))];
    for (const output of outputs) {
      expect(output).toMatch(/TIME_ZONE is an abbreviation[\s\S]*Found 1 problem/);
      expect(output).not.toContain("are valid");
    }
  });

  it("warns of scopes that no one build of the test host takes together", async () => {
    const row = { host: "partners-sandbox", edition: "partners-sandbox", ways: ["oauth"] };
    const withScopes = (QENTRAH_SCOPES) => inFolder({ ...settingsOf(row), QENTRAH_SCOPES });
    expect(await withScopes("asset:read offline_access")).toContain("no problems and no warnings");
    expect(await withScopes("asset:read property:read")).toContain("keep only one of the two kinds");
  });

  it.each([
    ["has no authorize page", { "/api/auth/ok": 200 }, "QENTRAH_CONNECT=api_key"],
    ["has a broken authorize page", { "/oauth/authorize": 500, "/api/auth/ok": 200 }, "Try again later"],
    ["has its backend down", { "/oauth/authorize": 302, "/api/auth/ok": 500 }, "Try again later"],
    ["is the test host behind redirects", { "/oauth/authorize": 307, "/sandbox/oauth/authorize": 401 }, "=partners-"],
  ])("does not say that Qentrah answers when it %s", async (_, statuses, cure) => {
    const host = await serve(({ url }, response) => {
      const status = url.endsWith("/me") ? 401 : (statuses[url] ?? 404);
      response.writeHead(status).end(status === 401 ? '{"error": "missing_bearer"}' : "");
    });
    const output = await inFolder(settingsOf({ host, edition: "estate", ways: ["oauth"] }));
    expect(output).not.toContain("Qentrah answers");
    expect(output).toContain(cure);
    expect(output).toContain("Found 1 problem");
  });
});
