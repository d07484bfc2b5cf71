import { expect, test } from "vitest";
import { describeInBrowser } from "../support/chromium.ts";
import { SETTINGS, sandbox } from "../support/stack.ts";
import {
  arriveConnected,
  button,
  card,
  connectedPage,
  expectSound,
  newPage,
  newTenant,
  pasteKey,
  restartWith,
  settled,
  useSite,
} from "./visitor.ts";

const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";

describeInBrowser("connected apps", () => {
  const site = useSite(() => ({ AGENT_ACCESS: "true" }));
  const post = async (path, init) => (await site.stack.newBrowser().call(path, { method: "POST", ...init })).body;

  /** Gives a function that says how the app's token is answered. */
  async function approveApp(page, client_name, scope = "client:read") {
    const json = { client_name, token_endpoint_auth_method: "none", grant_types: [DEVICE_GRANT] };
    const { client_id } = await post("/oauth/register", { json });
    const form = (fields) => ({ body: new URLSearchParams({ client_id, ...fields }) });
    const { verification_uri_complete, device_code } = await post("/oauth/device_authorization", form({ scope }));
    await page.goto(verification_uri_complete);
    await button(page, "Allow").click();
    await page.getByRole("heading", { name: "Device connected" }).waitFor();
    const { access_token } = await post("/oauth/token", form({ grant_type: DEVICE_GRANT, device_code }));
    const headers = { Authorization: `Bearer ${access_token}` };
    return () => site.stack.newBrowser().outcome("/api/qentrah/clients", { headers });
  }

  test("they can be seen and revoked while the connection is paused, and when it has expired", async () => {
    const { page, organization } = await connectedPage(site, { clients: 1 });
    const apps = {
      paused: await approveApp(page, "App for paused"),
      expired: await approveApp(page, "App for expired"),
    };
    for (const [state, outcome] of Object.entries(apps)) {
      await sandbox.setConnection(organization, state);
      expect(await outcome()).toBe(`connection_${state}`);
      await page.goto(site.stack.url);
      await page.getByRole("alert").waitFor();
      await button(card(page, "Connected apps"), `Revoke App for ${state}`).click();
      await page.getByText(`App for ${state} no longer has access.`).waitFor();
      expect(await outcome()).toBe("invalid_token");
    }
  });

  test("each approval is shown in words, and a double click revokes only the one that it was on", async () => {
    const { page } = await connectedPage(site, { clients: 1 }, { viewport: { width: 390, height: 800 } });
    const [older, newer] = [
      await approveApp(page, "Twin"),
      await approveApp(page, "Twin", "client:read property:read"),
    ];
    await page.goto(site.stack.url);
    const rows = card(page, "Connected apps").getByRole("listitem");
    await expect
      .poll(() => rows.allTextContents())
      .toEqual([
        expect.stringMatching(/Read clients and properties.*Allowed .*\d:\d\d/),
        expect.stringContaining("Read clients"),
      ]);
    await expectSound(page);
    // The worst double click: its second half lands on whichever row is first as soon as the list has changed.
    await page.locator("#apps").evaluate((area) => {
      const click = () => area.querySelector("button")?.click();
      const end = performance.now() + 500;
      new MutationObserver(() => performance.now() < end && click()).observe(area, { childList: true });
      click();
      click();
    });
    await page.getByText("Twin still has access through another").waitFor();
    expect([await newer(), await older()]).toEqual(["invalid_token", "ok"]);
    await button(page, "Revoke Twin").click();
    await page.getByText("Twin no longer has access.").waitFor();
  });

  test("a consent's session sees an app that was approved under a key, and a key's is told what it cannot see", async () => {
    await restartWith(site, { QENTRAH_CONNECT: "oauth api_key" });
    const tenant = await newTenant({ clients: 1 });
    async function pageByKey() {
      const page = await newPage(site);
      await page.goto(`${site.stack.url}/api/auth/qentrah/key`);
      await pasteKey(page, tenant.organization, await sandbox.createKey(tenant.organization));
      await settled(page);
      return page;
    }
    const outcome = await approveApp(await pageByKey(), "Earlier app");
    const apps = card(await pageByKey(), "Connected apps");
    await apps.getByText("No apps are connected with this key.").waitFor();
    expect(await apps.textContent()).toContain("revoke that key in Qentrah");
    const owner = await newPage(site);
    await arriveConnected(site, owner, tenant);
    await button(owner, "Revoke Earlier app").click();
    await owner.getByText("No apps are connected.").waitFor();
    expect(await outcome()).toBe("invalid_token");
  });

  test("the operator sees a connection's grants, and revokes one after a confirmation", async () => {
    const { page, organization } = await connectedPage(site, { clients: 1 });
    const outcome = await approveApp(page, "<b>Made-up app");
    await page.goto(`${site.stack.url}/_qentrah-edge/admin`);
    await page.getByLabel("Admin token").fill(SETTINGS.ADMIN_TOKEN);
    await button(page, "Sign in").click();
    await page.getByRole("table").locator(`a[href*="${organization}"]`).click();
    await card(page, "Grants").getByText("<b>Made-up app").waitFor();
    await expectSound(page);
    expect(await button(page, "Store a key").count()).toBe(0);
    await button(page, "Revoke <b>Made-up app").click();
    expect(await outcome()).toBe("ok");
    await button(page.getByRole("dialog"), "Revoke").click();
    await card(page, "Grants").getByText("No apps are connected.").waitFor();
    expect(await outcome()).toBe("invalid_token");
  });
});
