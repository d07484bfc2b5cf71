import { describe, expect, it, onTestFinished, vi } from "vitest";
import { PROJECTS } from "../../sandbox/editions/projects.ts";
import { createKey, spendKey } from "../../sandbox/keys/keys.ts";
import { convexId, Ids } from "../../sandbox/records/ids.ts";
import { ORGANIZATIONS } from "../../sandbox/standard-tenant.ts";
import { createDatabase } from "../../sandbox/store/database.ts";
import { addStandardTenant } from "../../sandbox/tenants.ts";
import { axeViolations, describeInBrowser, launchChromium } from "../support/chromium.ts";
import { caller, useSandbox, withKey } from "./partner.ts";

const estate = useSandbox();
const projects = useSandbox("projects");

describe.each([
  ["estate", estate],
  ["projects", projects],
])("a key in %s", (_, sandbox) => {
  it("describes itself, lists 100 rows, writes, and has no inbound route", async () => {
    const { key, call, data, refusal } = await withKey(sandbox.url, {}, 120);
    expect(key).toMatch(/^qentrah_org_[\w-]{43}$/);
    expect(Object.keys((await call("/me")).body).join()).toBe(
      "organizationId,apiKeyId,keyId,appName,scopes,organization",
    );
    expect(await data("/clients")).toHaveLength(100);
    expect((await data("/clients", "POST", {})).name).toBe("API client");
    expect(await refusal("/webhooks/inbound", "POST", { eventId: "e", eventType: "t", occurredAt: 1 })).toBe(
      "403 API keys cannot call inbound webhook endpoints.",
    );
  });

  it("is refused for each cause in Qentrah's words", async () => {
    const { key, organization, refusal, data } = await withKey(sandbox.url, { scopes: ["client:read"] });
    expect(await refusal("/me")).toBe("403 permission_denied");
    expect(await caller(sandbox.url, "org_other", key).refusal("/clients")).toBe("403 organization_mismatch");
    expect(await caller(sandbox.url, organization, `${key}x`).refusal("/clients")).toBe("401 not_found");
    expect(await (await withKey(sandbox.url, { expired: true })).refusal("/me")).toBe("401 expired");
    for (const [state, expected] of [
      ["revoked", "401 revoked"],
      ["expired", "401 expired"],
      ["idle_timeout", "401 idle_timeout"],
      ["not_found", "401 not_found"],
      ["rate_limited", "429 rate_limited"],
      ["monthly_quota", "Server Error"],
    ] as const) {
      await sandbox.control.setKey(key, state);
      expect(await refusal("/clients")).toContain(expected);
    }
    await sandbox.control.setKey(key, "active");
    expect(await data("/clients")).toHaveLength(30);
    await expect(sandbox.control.createKey(organization, { scopes: ["asset:read"] })).rejects.toThrow("asset:read");
  });
});

it("allows a key 1,000 calls in a fixed hour", async () => {
  const { call, data } = await withKey(estate.url);
  for (let n = 0; n < 50; n++) await Promise.all(Array.from({ length: 20 }, () => data("/media")));
  const { status, headers } = await call("/media");
  expect([status, headers.get("Retry-After")]).toEqual([429, null]);
  onTestFinished(() => void vi.useRealTimers());
  vi.setSystemTime(Date.now() + 3600_000);
  expect(await data("/media")).toEqual([]);
});

describe("the projects edition", () => {
  it("masks the end of a month's 10,000 calls, which calls refused with 429 use up too", () => {
    const services = { database: createDatabase(), edition: PROJECTS, ids: new Ids(PROJECTS) };
    addStandardTenant(services.database);
    const organization = ORGANIZATIONS.main.id;
    const key = createKey(services, { organization, name: "Busy", scopes: ["task:read"], lifeMs: null });
    const outcome = () => {
      try {
        return spendKey(services, key, organization, "task:read").name;
      } catch (error) {
        return error.message;
      }
    };
    const outcomes = Array.from({ length: 10_001 }, outcome);
    expect([outcomes[999], outcomes[9999], outcomes[10_000]]).toEqual([
      "Busy",
      "rate_limited",
      expect.stringMatching(/Server Error$/),
    ]);
    onTestFinished(() => void vi.useRealTimers());
    vi.setSystemTime(Date.now() + 32 * 24 * 3600_000);
    expect(outcome()).toBe("Busy");
  });

  it("answers 410 to anything but a key, and has no properties", async () => {
    const { organization, refusal } = await withKey(projects.url);
    for (const bearer of ["", "a.b.c"])
      expect(await caller(projects.url, organization, bearer).refusal("/me")).toMatch(/^410/);
    expect(await refusal("/properties")).toMatch(/^404/);
    expect(await refusal("/assets")).toBe("403 permission_denied");
  });

  it("has its own records, and redacts a client's email and phone", async () => {
    const { data } = await withKey(projects.url);
    expect((await data("/clients"))[0]).toMatchObject({ type: "person", email: "[redacted-email]" });
    expect((await data("/projects"))[0]).toMatchObject({ health: "onTrack", budget: expect.any(Number) });
    const client = await data("/clients", "POST", { email: "a@example.com", phone: "+966 50 000 0001", budget: "1" });
    expect(client).toMatchObject({ status: "new", email: "[redacted-email]", phone: "[redacted-phone]" });
    expect(client).not.toHaveProperty("budget");
  });

  it.each([
    ["tasks", "Task", { priority: "odd" }, { priority: "normal" }],
    ["documents", "Document", { content: "" }, { content: "" }],
  ])("creates and updates %s, and deletes none", async (resource, noun, change, expected) => {
    const { data, refusal } = await withKey(projects.url);
    const { id } = await data(`/${resource}`, "POST", { title: "New", priority: "low", content: "Text" });
    await data(`/${resource}/${id}`, "PATCH", change);
    expect((await data(`/${resource}`)).at(-1)).toMatchObject({ id, title: "New", ...expected });
    expect(await refusal(`/${resource}/${convexId(7, new Uint8Array(16))}`, "PATCH", {})).toBe(
      `401 ${noun} was not found.`,
    );
    expect(await refusal(`/${resource}/${id}`, "DELETE")).toMatch(/^404/);
  });
});

describeInBrowser("the key page", () => {
  it("gives a working key and its API URL once, and the control page can revoke the key", async () => {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(projects.url);
    await page.getByRole("link", { name: "Create an API key" }).click();
    await page.getByLabel("Organization", { exact: true }).selectOption(ORGANIZATIONS.large.id);
    await page.getByLabel("task:read").uncheck();
    expect(await axeViolations(page)).toEqual([]);
    await page.getByRole("button", { name: "Create key" }).click();
    const key = await page.locator("#key").innerText();
    expect(await page.locator("#api-url").innerText()).toBe(`${projects.url}/api/v1/partner/organizations/org_waha`);
    expect(await axeViolations(page)).toEqual([]);

    const { data, refusal } = caller(projects.url, ORGANIZATIONS.large.id, key);
    expect(await data("/documents")).toHaveLength(6);
    expect(await refusal("/tasks")).toBe("403 permission_denied");
    await page.goto(projects.url);
    expect(await page.content()).not.toContain(key);
    await page.getByLabel("My app").selectOption("revoked");
    await page.getByRole("button", { name: "Set key" }).click();
    await page.getByRole("status").waitFor();
    expect(await refusal("/documents")).toBe("401 revoked");
  });
});
