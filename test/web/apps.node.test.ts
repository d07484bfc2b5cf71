import { expect, test } from "vitest";
import { describeInBrowser } from "../support/chromium.ts";
import { SETTINGS, sandbox } from "../support/stack.ts";
import { button, card, connectedPage, expectSound, useSite } from "./visitor.ts";

const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";

describeInBrowser("connected apps", () => {
  const site = useSite(() => ({ AGENT_ACCESS: "true" }));
  const post = async (path, init) => (await site.stack.newBrowser().call(path, { method: "POST", ...init })).body;

  /** Gives a function that says how the app's token is answered. */
  async function approveApp(page, client_name) {
    const json = { client_name, token_endpoint_auth_method: "none", grant_types: [DEVICE_GRANT] };
    const { client_id } = await post("/oauth/register", { json });
    const form = (fields) => ({ body: new URLSearchParams({ client_id, ...fields }) });
    const { verification_uri_complete, device_code } = await post(
      "/oauth/device_authorization",
      form({ scope: "client:read" }),
    );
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

  test("the operator sees a connection's grants, and revokes one after a confirmation", async () => {
    const { page, organization } = await connectedPage(site, { clients: 1 });
    const outcome = await approveApp(page, "<b>Made-up app");
    await page.goto(`${site.stack.url}/_qentrah-edge/admin`);
    await page.getByLabel("Admin token").fill(SETTINGS.ADMIN_TOKEN);
    await button(page, "Sign in").click();
    await button(page.getByRole("table"), organization).click();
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
